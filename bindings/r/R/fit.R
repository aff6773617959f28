# Turning the results along a path into an object of class "dass".

fit_path <- function(problem, schedule, call) {
  if (problem$family$no_intercept && isTRUE(call$intercept)) {
    caution("a Cox model has no intercept, so `intercept` has no effect")
  }
  path <- follow_path(problem, schedule)
  results <- path$results
  member <- function(name, type = 0) vapply(results, `[[`, type, name)
  lambda <- member("lambda") / schedule$unit
  if (!is.null(schedule$lambda)) {
    place <- fitted_place(schedule$lambda, schedule)
    fitted <- place <= length(results)
    results <- results[place[fitted]]
    lambda <- schedule$lambda[fitted]
  }
  features <- path_features(path, problem$design)
  fit <- c(path_coefficients(results, features, problem, schedule$norm), list(
    df = lengths(lapply(results, `[[`, "features")),
    dim = c(problem$design$features, length(lambda)),
    lambda = lambda,
    dev.ratio = vapply(results, deviance_explained, 0, problem),
    nulldev = (results[[1]]$null_deviance - problem$saturated) * schedule$norm^2,
    gap = member("gap") * schedule$norm^2 / sum(problem$weights),
    relative.gap = member("relative_gap"),
    status = member("status", ""),
    family = problem$family$name,
    grouped = problem$grouped,
    offset = problem$has_offset,
    nobs = problem$design$rows,
    features = features,
    model = results[[1]]$model,
    call = call
  ))
  if (!problem$family$quadratic) {
    fit$classnames <- output_names(results[[1]], problem)
  }
  pass_on_warnings(results, problem$workspace)
  warn_if_uncertified(results, problem)
  structure(fit, class = "dass")
}

output_names <- function(result, problem) {
  if (is.null(problem$outputs)) unlist(result$model$classes) else problem$outputs
}

# Returns a data frame of the features that a path uses, with what `dass predict` needs of each.
path_features <- function(path, design) {
  if (is.null(design$matrix)) {
    return(describe_features(path$objects))
  }
  used <- unlist(lapply(path$results, `[[`, "features"))
  features <- data.frame(feature = sort(unique(used)))
  features$name <- colnames(design$matrix)[features$feature]
  features
}

# A store's results name only the features that they use, and the others are left blank.
feature_names <- function(features, design) {
  if (!is.null(colnames(design$matrix))) {
    return(colnames(design$matrix))
  }
  if (is.null(features$name)) {
    return(paste0("V", seq_len(design$features)))
  }
  replace(character(design$features), features$feature, features$name)
}

# Returns `a0` and `beta`, in glmnet's shapes.
path_coefficients <- function(results, features, problem, norm) {
  steps <- paste0("s", seq_along(results) - 1)
  labels <- list(feature_names(features, problem$design), steps)
  used <- lapply(results, `[[`, "features")
  values <- norm * do.call(cbind, lapply(results, `[[`, "values"))
  a0 <- norm * do.call(cbind, lapply(results, `[[`, "intercept"))
  beta <- lapply(seq_len(nrow(values)), function(output) {
    Matrix::drop0(Matrix::sparseMatrix(
      i = unlist(used), p = c(0, cumsum(lengths(used))), x = values[output, ],
      dims = lengths(labels), dimnames = labels
    ))
  })
  if (!problem$family$multiple) {
    a0 <- if (!problem$family$no_intercept) stats::setNames(a0[1, ], steps)
    return(list(a0 = a0, beta = beta[[1]]))
  }
  names(beta) <- output_names(results[[1]], problem)
  dimnames(a0) <- list(names(beta), steps)
  dfmat <- do.call(rbind, lapply(beta, function(one) Matrix::colSums(one != 0)))
  colnames(dfmat) <- steps
  list(a0 = a0, beta = beta, dfmat = dfmat)
}

pass_on_warnings <- function(results, workspace) {
  for (text in unique(unlist(lapply(results, `[[`, "warnings")))) {
    caution("%s", in_callers_terms(text, workspace))
  }
}

warn_if_uncertified <- function(results, problem) {
  bad <- Filter(function(result) result$status != "converged", results)
  if (length(bad) == 0) {
    return(invisible())
  }
  gaps <- vapply(bad, `[[`, 0, "relative_gap")
  worst <- bad[[which.max(gaps)]]
  caution(
    "%d of %d solutions are not certified: the relative gap is up to %.1e, and `thresh` is %g. %s",
    length(bad), length(results), max(gaps), problem$thresh,
    in_callers_terms(c(paste("Status:", worst$status), unlist(worst$notes)), problem$workspace),
    class = "dass_uncertified"
  )
}
