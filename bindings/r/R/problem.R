# A problem is the data and the model of one call, checked and handed over. Its
# `arguments` tell a command all of that, but for the values of lambda, alpha and any limits.

# `arguments` are those of dass(), as a list.
state_problem <- function(arguments, workspace) {
  family <- find_family(arguments$family)
  design <- read_design(arguments$x, "x", workspace)
  if (design$normalized && family$name == "mgaussian") {
    refuse("a store made with --normalize scales each column of `y`; ingest without it")
  }
  model <- read_model(arguments, family)
  grid <- read_grid(arguments, design)
  penalty <- read_factors(arguments, design)
  limits <- read_limits(arguments, design$features)
  if (is.matrix(design$matrix) && !model$intercept && !model$standardize) {
    # glmnet never uses a constant column of a dense matrix. The command does, in this case alone.
    penalty$factors[constant_columns(design$matrix)] <- Inf
  }
  data <- read_observations(arguments, family, design)
  c(model, list(
    family = family, design = design, grid = grid, workspace = workspace,
    outputs = data$response$outputs, row = data$response$row, saturated = data$saturated,
    has_offset = !is.null(arguments$offset), mean_factor = penalty$mean, weights = data$weights,
    limits = limits, unpenalised = penalty$factors == 0,
    arguments = c(
      as_store(data$design, workspace),
      hand_over_response(data$response, workspace),
      side_file("weights", "weights", data$weights, usual = 1, workspace),
      side_file("offset", "offset", data$offset, usual = 0, workspace),
      side_file("penalty-factors", "penalty.factor", penalty$factors, usual = 1, workspace),
      family$flags,
      option("delta", model$delta),
      option("intercept", model$intercept),
      option("standardize", model$standardize),
      option("ungrouped", !model$grouped),
      option("tol", model$thresh),
      # Rows that the command dropped by itself would upset the scale of lambda.
      option("missing", "error")
    )
  ))
}

read_model <- function(arguments, family) {
  penalty <- check_choice(arguments$type.multinomial, "type.multinomial", c("ungrouped", "grouped"))
  is_mixture <- function(alpha) alpha >= 0 && alpha <= 1
  list(
    alpha = check_number(arguments$alpha, "alpha", "a number from 0 to 1", is_mixture),
    intercept = check_flag(arguments$intercept, "intercept") && !family$no_intercept,
    standardize = check_flag(arguments$standardize, "standardize"),
    delta = read_delta(arguments$delta, family),
    grouped = family$name != "multinomial" || penalty == "grouped",
    thresh = check_share(arguments$thresh, "thresh")
  )
}

read_delta <- function(delta, family) {
  if (family$name == "huber") {
    check_number(delta, "delta", "a number above 0, in the units of `y`", function(v) v > 0 && is.finite(v))
  } else if (!is.null(delta)) {
    refuse('`delta` needs family = "huber"')
  }
}

# Returns the flag for a file of `values`, or none if they are all as `usual`.
side_file <- function(flag, name, values, usual, workspace) {
  if (all(values == usual)) {
    return(NULL)
  }
  option(flag, hand_over(as.vector(values), name, workspace))
}
