predict.dass <- function(object, newx, s = NULL,
                         type = c("link", "response", "coefficients", "nonzero", "class"),
                         newoffset = NULL, memory = NULL, workers = NULL, ...) {
  refuse_extras(...)
  type <- check_choice(type, "type", c("link", "response", "coefficients", "nonzero", "class"))
  family <- find_family(object$family)
  at <- coefficients_at(object, s)
  if (type == "coefficients") {
    return(coefficient_tables(at, family))
  }
  if (type == "nonzero") {
    return(nonzero_features(at, object$grouped))
  }
  if (type == "class" && is.null(object$classnames)) {
    refuse('`type = "class"` needs the binomial or the multinomial family')
  }
  if (missing(newx)) {
    refuse('`newx` is needed for `type = "%s"`', type)
  }
  check_newoffset(newoffset, object)
  link <- linear_predictors(object, at, newx, memory, workers)
  if (object$offset) {
    link <- link + c(check_numbers(newoffset, "newoffset", nrow(link), ncol(link), of = "newx"))
  }
  if (type == "class") {
    return(likeliest_classes(link, object$classnames))
  }
  values <- if (type == "response") family$mean(link) else link
  if (family$multiple) values else by_row_and_lambda(values, link)
}

predict.cv.dass <- function(object, newx, s = c("lambda.1se", "lambda.min"), ...) {
  predict(object$glmnet.fit, newx, s = chosen_lambda(object, s), ...)
}

check_newoffset <- function(newoffset, fit) {
  if (fit$offset && is.null(newoffset)) {
    refuse("the fit has an offset, so `newoffset` is needed")
  }
  if (!fit$offset && !is.null(newoffset)) {
    refuse("the fit has no offset, so `newoffset` cannot be used")
  }
}

# Returns an array of rows x outputs x lambdas.
linear_predictors <- function(fit, at, newx, memory, workers) {
  if (!is_path(newx)) {
    newx <- new_matrix(newx, fit$dim[1])
  }
  # Every output at every lambda is one column, and the outputs of a lambda are neighbours.
  outputs <- length(at$beta)
  steps <- colnames(at$beta[[1]])
  interleaved <- order(rep(seq_along(steps), outputs))
  beta <- do.call(cbind, unname(at$beta))[, interleaved, drop = FALSE]
  as_given <- !fit$model$normalized && fit$model$weighting == "none"
  products <- if (as_given && !is_path(newx)) {
    as.matrix(newx %*% beta)
  } else {
    products_by_command(fit, beta, newx, memory, workers)
  }
  array(
    products + rep(c(at$a0), each = nrow(products)),
    c(nrow(products), outputs, length(steps)),
    list(rownames(products), names(at$beta), steps)
  )
}

new_matrix <- function(newx, features) {
  if (is.vector(newx) && length(newx) == features) {
    newx <- rbind(newx, deparse.level = 0)
  }
  newx <- as_numeric_matrix(newx, "newx")
  if (ncol(newx) != features) {
    refuse("`newx` has %d columns, but the fit has %d", ncol(newx), features)
  }
  newx
}

by_row_and_lambda <- function(values, link) array(values, dim(link)[-2], dimnames(link)[-2])

likeliest_classes <- function(link, classes) {
  best <- if (ncol(link) == 1) 1 + (link > 0) else apply(link, 3, max.col, ties.method = "first")
  by_row_and_lambda(classes[best], link)
}
