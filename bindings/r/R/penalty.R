# Reading the arguments that shape the penalty.

# Returns the penalty `factors`, with Inf for a feature that is left out, and
# their `mean` as glmnet takes it.
read_factors <- function(arguments, design) {
  factors <- arguments$penalty.factor
  if (is.null(factors)) {
    factors <- rep(1, design$features)
  }
  if (!is.numeric(factors) || length(factors) != design$features || anyNA(factors)) {
    refuse("`penalty.factor` must have a number for each of the %d columns of `x`", design$features)
  }
  check_not_negative(factors, "penalty.factor")
  factors <- as.double(factors)
  factors[excluded_features(arguments, design)] <- Inf
  if (!any(factors > 0 & is.finite(factors))) {
    refuse("`penalty.factor` and `exclude` leave no column of `x` to penalise")
  }
  list(factors = factors, mean = mean(ifelse(is.finite(factors), factors, 1)))
}

excluded_features <- function(arguments, design) {
  exclude <- arguments$exclude
  if (is.function(exclude)) {
    weights <- if (is.null(arguments$weights)) rep(1, design$rows) else arguments$weights
    exclude <- exclude(x = arguments$x, y = arguments$y, weights = weights)
  }
  if (length(exclude) > 0 && !(is.numeric(exclude) && all(exclude %in% seq_len(design$features)))) {
    refuse("`exclude` must hold numbers of columns, from 1 to %d", design$features)
  }
  exclude
}

# Returns whether the limits hold every coefficient at or above 0.
read_limits <- function(lower, upper) {
  all_are <- function(limits, value) is.numeric(limits) && isTRUE(all(limits == value))
  if (!all_are(upper, Inf)) {
    refuse("`upper.limits` is not supported; for a limit of 0, negate `x` and use `lower.limits`")
  }
  if (!all_are(lower, -Inf) && !all_are(lower, 0)) {
    refuse("`lower.limits` is supported only as 0 for every column, or -Inf for every column")
  }
  !all_are(lower, -Inf)
}
