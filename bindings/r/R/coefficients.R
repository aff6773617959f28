# The coefficients of a fit at any lambda.

# Returns a sparse matrix that takes the columns of a path to the values `s`, by
# linear interpolation. Beyond an end of the path, it takes that end.
interpolation <- function(lambda, s) {
  if (!is.numeric(s) || length(s) == 0 || anyNA(s) || any(s < 0)) {
    refuse("`s` must hold values of lambda")
  }
  within <- pmin(pmax(s, min(lambda)), max(lambda))
  above <- findInterval(-within, -lambda)
  below <- pmin(above + 1, length(lambda))
  share <- ifelse(above == below, 0, (lambda[above] - within) / (lambda[above] - lambda[below]))
  Matrix::sparseMatrix(
    i = c(above, below), j = rep(seq_along(s), 2), x = c(1 - share, share),
    dims = c(length(lambda), length(s)),
    dimnames = list(NULL, if (is.null(names(s))) paste0("s", seq_along(s)) else names(s))
  )
}

# Returns `beta` as a list with a matrix for each output, and `a0` with a row for each.
coefficients_at <- function(fit, s) {
  beta <- if (is.list(fit$beta)) fit$beta else list(fit$beta)
  a0 <- matrix(if (is.null(fit$a0)) 0 else fit$a0, length(beta), length(fit$lambda))
  if (is.null(s)) {
    return(list(a0 = a0, beta = beta))
  }
  weights <- interpolation(fit$lambda, s)
  list(
    a0 = as.matrix(a0 %*% weights),
    beta = lapply(beta, function(one) Matrix::drop0(one %*% weights))
  )
}

coefficient_tables <- function(at, family) {
  tables <- at$beta
  if (!family$no_intercept) {
    for (output in seq_along(tables)) {
      tables[[output]] <- rbind("(Intercept)" = at$a0[output, ], tables[[output]])
    }
  }
  if (family$multiple) tables else tables[[1]]
}

nonzero_features <- function(at, grouped) {
  by_lambda <- function(beta) {
    split(beta@i + 1L, factor(rep(seq_len(ncol(beta)), diff(beta@p)), seq_len(ncol(beta)))) |>
      stats::setNames(colnames(beta))
  }
  if (grouped) by_lambda(Reduce(`+`, lapply(at$beta, abs))) else lapply(at$beta, by_lambda)
}

coef.dass <- function(object, s = NULL, ...) predict(object, s = s, type = "coefficients", ...)

coef.cv.dass <- function(object, s = c("lambda.1se", "lambda.min"), ...) {
  coef(object$glmnet.fit, s = unname(chosen_lambda(object, s)), ...)
}

chosen_lambda <- function(cv, s) {
  if (!is.character(s)) {
    return(s)
  }
  unlist(cv[check_choice(s, "s", c("lambda.1se", "lambda.min"))])
}
