# Checks of single arguments. Each is given the name that the caller knows.

check_flag <- function(value, name) {
  if (length(value) != 1 || !value %in% c(0, 1)) {
    refuse("`%s` must be TRUE or FALSE", name)
  }
  value == 1
}

# `allowed` tests the number, and `expected` says the same in words.
check_number <- function(value, name, expected, allowed) {
  if (!is.numeric(value) || length(value) != 1 || !isTRUE(allowed(value))) {
    refuse("`%s` must be %s", name, expected)
  }
  as.vector(value)
}

check_count <- function(value, name, least, most = Inf) {
  expected <- sprintf("a whole number of at least %d", least)
  if (is.finite(most)) {
    expected <- sprintf("a whole number from %d to %d", least, most)
  }
  check_number(value, name, expected, function(v) v >= least && v <= most && v == round(v))
}

check_share <- function(value, name) {
  check_number(value, name, "a number above 0 and below 1", function(v) v > 0 && v < 1)
}

# Returns the choice that `value` abbreviates. The list itself stands for its first, even
# if a caller's copy of it lacks the last ones.
check_choice <- function(value, name, choices) {
  if (length(value) > 1 && identical(value, choices[seq_along(value)])) {
    return(choices[1])
  }
  found <- if (is.character(value) && length(value) == 1) pmatch(value, choices) else NA
  if (is.na(found)) {
    refuse("`%s` must be one of %s", name, quoted(choices))
  }
  choices[found]
}

check_rows <- function(values, name, rows, of = "x") {
  if (NROW(values) != rows) {
    unit <- if (is.null(dim(values))) "values" else "rows"
    refuse("`%s` has %d %s, but `%s` has %d rows", name, NROW(values), unit, of, rows)
  }
}

check_complete <- function(values, name) {
  bad <- which(is.na(values) | is.infinite(values))
  if (length(bad) > 0) {
    row <- (bad[1] - 1) %% NROW(values) + 1
    refuse("`%s` is %s in row %d; fill it in, or leave the row out", name, values[bad[1]], row)
  }
}

# Returns finite numbers as a matrix of `rows` rows and, unless that is NA, `columns` columns.
check_numbers <- function(values, name, rows, columns = 1, of = "x") {
  check_rows(values, name, rows, of)
  values <- as.matrix(values)
  if (!is.numeric(values) && !is.logical(values)) {
    refuse("`%s` must hold numbers", name)
  }
  if (!is.na(columns) && ncol(values) != columns) {
    refuse("`%s` has %d columns, expected %d", name, ncol(values), columns)
  }
  check_complete(values, name)
  storage.mode(values) <- "double"
  values
}

check_not_negative <- function(values, name) {
  if (any(values < 0)) {
    refuse("`%s` must not be negative, but holds %g", name, min(values))
  }
}
