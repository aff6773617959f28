# The values of lambda, and their conversion between glmnet's units and the command's.

# glmnet starts the grid of a smaller alpha where this one's would start.
least_grid_alpha <- 1e-3

# Returns the caller's `lambda`, or the `count` and `ratio` of the usual grid; and
# the most features that a path may have at once (`dfmax`) and in all (`pmax`).
read_grid <- function(arguments, design) {
  or_default <- function(value, default) if (is.null(value)) default else value
  ratio <- if (design$rows < design$features) 0.01 else 1e-4 # glmnet's defaults, as is pmax's
  dfmax <- check_count(or_default(arguments$dfmax, Inf), "dfmax", 0)
  list(
    lambda = read_lambda(arguments$lambda),
    count = check_count(arguments$nlambda, "nlambda", 1),
    ratio = check_share(or_default(arguments$lambda.min.ratio, ratio), "lambda.min.ratio"),
    dfmax = dfmax,
    pmax = check_count(or_default(arguments$pmax, 2 * dfmax + 20), "pmax", 1)
  )
}

read_lambda <- function(lambda) {
  if (is.null(lambda)) {
    return(NULL)
  }
  if (!is.numeric(lambda) || length(lambda) == 0 || !all(is.finite(lambda) & lambda > 0)) {
    refuse("`lambda` must hold finite numbers above 0; in place of 0, give a small one")
  }
  sort(as.double(lambda), decreasing = TRUE)
}

# Returns a schedule:
#
#   lambda  the values to fit, or NULL if the command's own grid is glmnet's;
#   unit    the command's lambda for a lambda of 1;
#   norm    what the command divides y by, which is 1 unless the store is normalised;
#   flags   the rest of the penalty.
#
# glmnet averages the loss and rescales the factors f. For the gaussian family it
# also divides its ridge term by s, the standard deviation of y. So the command's
# l1 and ridge terms weigh
#
#   lambda W alpha / (mean(f) norm)   and   lambda W (1 - alpha) / (mean(f) s).
plan_schedule <- function(problem) {
  alpha <- problem$alpha
  grid <- problem$grid
  total <- sum(problem$weights)
  scale <- total / problem$mean_factor
  needs_spread <- problem$family$name == "gaussian" && (alpha < 1 || problem$design$normalized)
  needs_grid <- is.null(grid$lambda) && (problem$limits$fixes_sign || alpha < least_grid_alpha)
  start <- if (needs_spread || needs_grid) start_of_lasso(problem)
  norm <- if (is.null(start$target_norm)) 1 else start$target_norm
  spread <- if (needs_spread) norm * sqrt(start$null_deviance / total) else 1
  if (needs_grid) {
    grid$lambda <- start$lambdas * norm / (scale * max(alpha, least_grid_alpha))
  }
  l1 <- alpha / norm
  ridge <- (1 - alpha) / spread
  list(
    lambda = grid$lambda, unit = scale * (l1 + ridge), norm = norm,
    flags = c(option("l1-ratio", l1 / (l1 + ridge)), limit_flags(problem, norm))
  )
}

# Returns the result of a lasso at the lambda where its path starts, with the `lambdas` of that path.
# glmnet's start takes no account of the limits of coefficients that are still 0 there.
start_of_lasso <- function(problem) {
  flags <- c(grid_flags(problem$grid), limit_flags(problem, norm = 1, chosen = problem$unpenalised))
  grid <- jsonlite::parse_json(ask_dass(problem$workspace, c("grid", problem$arguments, flags)))
  start <- read_summary(grid$start, problem$workspace)
  check_something_to_fit(start)
  c(start, list(lambdas = unlist(grid$lambdas)))
}

# A grid of one value has its start in glmnet, and its end in the command.
grid_flags <- function(grid) c(option("grid", grid$count), option("ratio", if (grid$count == 1) 1 else grid$ratio))

# Returns the flags that have a command fit `lambda`, or the usual grid for NULL.
schedule_flags <- function(problem, schedule, lambda) {
  if (is.null(lambda)) {
    return(c(schedule$flags, grid_flags(problem$grid)))
  }
  file <- workspace_file(problem$workspace, "lambda.txt")
  writeLines(exact_text(lambda * schedule$unit), file)
  c(schedule$flags, option("lambdas", file))
}

# Returns the place of each lambda among the command's, which fits a value only once.
fitted_place <- function(lambda, schedule) {
  given <- lambda * schedule$unit
  match(given, unique(given))
}
