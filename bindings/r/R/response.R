# Readers of `y`, one for each family. A response has
#
#   values   a matrix to hand over, with a column for each target;
#   outputs  the names of any classes or tasks;
#   table    TRUE if the command needs the columns' names.
#
# A matrix of class counts gives a row of `values` for each count above 0. It
# also has the `row` of x that this stands for, the `count`, and its `share` of that row.

numeric_response <- function(y, rows) {
  if (NCOL(y) > 1) {
    refuse('`y` has %d columns, expected 1; family = "mgaussian" or "cox" takes more', NCOL(y))
  }
  if (is.factor(y) || is.character(y)) {
    refuse('`y` must hold numbers; for classes, use family = "binomial" or "multinomial"')
  }
  list(values = check_numbers(y, "y", rows))
}

count_response <- function(y, rows) {
  response <- numeric_response(y, rows)
  check_not_negative(response$values, "y")
  response
}

column_names <- function(y, prefix) {
  if (is.null(colnames(y))) paste0(prefix, seq_len(ncol(y))) else colnames(y)
}

tasks_response <- function(y, rows) {
  values <- check_numbers(y, "y", rows, columns = NA)
  list(values = values, outputs = column_names(values, "y"))
}

# Classes are handed over as numbers from 0, which sort as the levels do.
class_response <- function(y, rows) {
  response <- if (NCOL(y) > 1) counted_classes(y, rows) else labelled_classes(y, rows)
  if (length(response$outputs) < 2) {
    refuse("`y` has only the class %s, expected two or more", quoted(response$outputs))
  }
  response
}

labelled_classes <- function(y, rows) {
  check_rows(y, "y", rows)
  if (is.data.frame(y)) {
    y <- y[[1]]
  }
  check_complete(y, "y")
  labels <- factor(y)
  list(values = cbind(as.integer(labels) - 1L), outputs = levels(labels))
}

counted_classes <- function(y, rows) {
  counts <- check_numbers(y, "y", rows, columns = NA)
  check_not_negative(counts, "y")
  if (any(colSums(counts) == 0)) {
    refuse("column %d of `y` is all zeros; leave that class out", which(colSums(counts) == 0)[1])
  }
  kept <- counts > 0
  kept[rowSums(kept) == 0, 1] <- TRUE # a row without trials keeps its place, with no weight
  cells <- which(kept, arr.ind = TRUE, useNames = FALSE)
  cells <- cells[order(cells[, 1]), , drop = FALSE]
  list(
    values = cbind(cells[, 2] - 1L), outputs = column_names(counts, ""),
    row = cells[, 1], count = counts[cells], share = proportions(counts, 1)[cells]
  )
}

two_class_response <- function(y, rows) {
  response <- class_response(y, rows)
  if (length(response$outputs) > 2) {
    refuse('`y` has %d classes, expected 2; use family = "multinomial"', length(response$outputs))
  }
  response
}

survival_response <- function(y, rows) {
  if (!is.null(attr(y, "strata"))) {
    refuse("`y` has strata, which are not supported")
  }
  if (inherits(y, "Surv")) {
    if (attr(y, "type") != "right") {
      refuse('`y` is of the type "%s", and only right censoring is supported', attr(y, "type"))
    }
    y <- unclass(y)
  }
  if (!all(c("time", "status") %in% colnames(y))) {
    refuse('`y` must be a Surv object, or have the columns "time" and "status"')
  }
  values <- check_numbers(y[, c("time", "status"), drop = FALSE], "y", rows, columns = 2)
  check_not_negative(values[, "time"], "y")
  if (!all(values[, "status"] %in% c(0, 1))) {
    refuse("the status in `y` must be 1 for an event, and 0 for censoring")
  }
  list(values = values, table = TRUE)
}

read_response <- function(y, family, design) {
  if (!is.null(y)) {
    return(family$read(y, design$rows))
  }
  if (!isTRUE(design$has_response) || family$name %in% c("cox", "mgaussian")) {
    refuse("`y` is needed, unless `x` is a store that holds this family's response")
  }
  list()
}

# Returns the arguments that give a command the response: none for a store's own.
hand_over_response <- function(response, workspace) {
  values <- response$values
  if (is.null(values)) {
    return(NULL)
  }
  if (is.null(response$table)) {
    return(hand_over(values, "y", workspace))
  }
  file <- workspace_file(workspace, "y.csv")
  text <- matrix(exact_text(values), nrow(values), dimnames = list(NULL, colnames(values)))
  utils::write.csv(text, file, quote = FALSE, row.names = FALSE)
  file
}
