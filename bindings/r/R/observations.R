# Reading what is given for each row: the response, weights and offset.

# Returns the `design`, `response`, `weights` and `offset` to hand over, and the
# deviance of the `saturated` model as the command counts it.
read_observations <- function(arguments, family, design) {
  data <- list(
    design = design,
    response = read_response(arguments$y, family, design),
    weights = read_weights(arguments$weights, design$rows),
    saturated = 0
  )
  if (!is.null(arguments$offset)) {
    data <- with_offset(data, arguments$offset, family)
  }
  if (!is.null(data$response$row)) {
    data <- with_counts_as_weights(data)
  }
  data
}

read_weights <- function(weights, rows) {
  if (is.null(weights)) {
    return(rep(1, rows))
  }
  weights <- as.vector(check_numbers(weights, "weights", rows))
  check_not_negative(weights, "weights")
  if (all(weights == 0)) {
    refuse("`weights` are all 0")
  }
  weights
}

with_offset <- function(data, offset, family) {
  if (family$name == "multinomial") {
    refuse('`offset` is not supported for family = "multinomial"')
  }
  values <- data$response$values
  if (family$quadratic && !is.null(values)) {
    # The command's offset is the same for every task, and glmnet's need not be.
    data$response$values <- values - check_numbers(offset, "offset", nrow(values), ncol(values))
  } else {
    data$offset <- check_numbers(offset, "offset", data$design$rows)
  }
  data
}

# A row with counts in several classes becomes a row for each, weighted by its count.
with_counts_as_weights <- function(data) {
  row <- data$response$row
  if (anyDuplicated(row) > 0) {
    if (is.null(data$design$matrix)) {
      refuse("with a store as `x`, each row of `y` must be in one class")
    }
    data$design$matrix <- data$design$matrix[row, , drop = FALSE]
  }
  data$weights <- data$weights[row] * data$response$count
  data$offset <- data$offset[row]
  # -2 sum w ln(share): even a perfect model cannot tell the trials of one row apart.
  counted <- data$weights > 0
  data$saturated <- -2 * sum(data$weights[counted] * log(data$response$share[counted]))
  data
}
