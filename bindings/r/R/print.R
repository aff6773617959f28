print_call <- function(call) cat("\nCall: ", paste(deparse(call), collapse = "\n"), "\n\n")

print.dass <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print_call(x$call)
  table <- data.frame(
    Df = x$df,
    "%Dev" = round(100 * x$dev.ratio, 2),
    Lambda = signif(x$lambda, digits),
    Gap = sprintf("%.0e", x$relative.gap),
    check.names = FALSE
  )
  if (any(x$status != "converged")) {
    table$Status <- x$status
  }
  print(table, ...)
  invisible(x)
}

print.cv.dass <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print_call(x$call)
  cat("Measure: ", x$name, "\n\n", sep = "")
  at <- x$index[, 1]
  table <- data.frame(
    Lambda = x$lambda[at],
    Index = at,
    Measure = x$cvm[at],
    SE = x$cvsd[at],
    Nonzero = x$nzero[at],
    Gap = sprintf("%.0e", x$glmnet.fit$relative.gap[at]),
    row.names = names(at)
  )
  print(table, digits = digits, ...)
  invisible(x)
}
