# Predicting through `dass predict`: for a store, which must not enter R's
# memory, and for a model whose store weighted or scaled its features.

# Returns newx %*% beta. The columns of beta are the tasks of one model, so that
# `newx` is read once for all of them.
products_by_command <- function(fit, beta, newx, memory, workers) {
  workspace <- open_workspace(memory, workers)
  on.exit(close_workspace(workspace))
  design <- read_design(newx, "newx", workspace)
  data <- design$store
  if (is.null(data)) {
    # The command expects the layout of the file that the model's store was made from.
    laid_out <- if (fit$model$source$features_are_rows) Matrix::t(newx) else newx
    data <- hand_over(laid_out, "newx", workspace)
  }
  model <- workspace_file(workspace, "object.jsonl")
  writeLines(model_json(fit, beta), model, useBytes = TRUE)
  table <- workspace_file(workspace, "predictions.jsonl")
  said <- run_command(workspace, "dass", c("predict", model, data, option("out", table)))
  for (note in grep("^dass: (note|warning): ", said, value = TRUE)) {
    message(in_callers_terms(note, workspace))
  }
  products <- read_predictions(table, ncol(beta))
  if (!is.null(design$matrix)) {
    rownames(products) <- rownames(newx)
  }
  products
}

model_json <- function(fit, beta) {
  model <- fit$model
  model[c("loss", "multi_output")] <- list("squared", TRUE)
  model[c("classes", "offset")] <- NULL
  coefficients <- fit$features
  if (anyDuplicated(coefficients$name) > 0 && !isTRUE(model$genotypes)) {
    coefficients$name <- NULL # such names cannot be matched, so position decides
  }
  coefficients$value <- unname(as.matrix(beta[coefficients$feature, , drop = FALSE]))
  coefficients <- coefficients[rowSums(coefficients$value != 0) > 0, , drop = FALSE]
  rownames(coefficients) <- NULL
  result <- list(
    version = 2, target = 1, status = "converged", model = model,
    intercept = I(numeric(ncol(beta))), coefficients = coefficients
  )
  jsonlite::toJSON(result, auto_unbox = TRUE, digits = I(17)) # all that a double has
}

# The values are cut out of each row's JSON and scanned as plain numbers, as a path's are.
read_predictions <- function(file, columns) {
  rows <- readLines(file, encoding = "UTF-8")
  start <- regexpr('"value":', rows, fixed = TRUE)
  values <- chartr("[]}", "   ", substring(rows, start + attr(start, "match.length"), nchar(rows)))
  products <- matrix(scan(text = values, sep = ",", quiet = TRUE), ncol = columns, byrow = TRUE)
  heads <- paste0("[", paste0(substr(rows, 1, start - 2), "}", collapse = ","), "]")
  names <- jsonlite::parse_json(heads, simplifyVector = TRUE)$name
  rownames(products) <- if (!is.null(names)) ifelse(is.na(names), "", names)
  products
}
