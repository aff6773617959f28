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

# Returns the `lower` and `upper` limit of each coefficient, and whether any is 0 and so `fixes_sign`.
read_limits <- function(arguments, features) {
  read <- function(name, sign, expected) {
    limits <- arguments[[name]]
    # As in glmnet, any beyond the last column are ignored.
    if (!is.numeric(limits) || anyNA(limits) || length(limits) != 1 && length(limits) < features) {
      refuse("`%s` must be one number, or one for each of the %d columns of `x`", name, features)
    }
    if (any(sign * limits < 0)) {
      refuse("`%s` must be %s, so that a coefficient can be 0", name, expected)
    }
    rep_len(as.double(limits), features)
  }
  lower <- read("lower.limits", -1, "at most 0")
  upper <- read("upper.limits", 1, "at least 0")
  list(lower = lower, upper = upper, fixes_sign = any(lower == 0 | upper == 0))
}

# Returns the flags for the limits of the `chosen` coefficients, where the command divides y by `norm`.
limit_flags <- function(problem, norm, chosen = TRUE) {
  flag <- function(side, none) {
    limits <- replace(problem$limits[[side]] / norm, !chosen, none)
    if (is.finite(limits[1]) && all(limits == limits[1])) {
      return(option(side, limits[1]))
    }
    side_file(side, paste0(side, ".limits"), limits, usual = none, problem$workspace)
  }
  c(flag("lower", -Inf), flag("upper", Inf))
}
