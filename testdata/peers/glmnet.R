# Calls glmnet, or cv.glmnet if there are folds, for each line of JSON arguments
# that generate.py sends, and answers with a line of JSON.
suppressMessages({
  library(glmnet)
  library(jsonlite)
})
glmnet.control(fdev = 0, devmax = 1) # never end a path early

answer <- function(arguments) {
  arguments <- modifyList(list(thresh = 1e-18, maxit = 1e8), arguments)
  arguments$y <- drop(arguments$y)
  cox <- arguments$family == "cox"
  if (cox) {
    arguments$y <- cbind(time = arguments$times, status = arguments$y)
    arguments$times <- NULL
  }
  found <- list(version = unbox(as.character(packageVersion("glmnet"))))
  if (is.null(arguments$foldid)) {
    w <- coef(do.call(glmnet, arguments))
  } else {
    # The grid is glmnet's own. Passing it back makes each fold solve at these
    # values, where it would otherwise interpolate on a grid of its own.
    arguments$lambda <- do.call(glmnet, arguments[!names(arguments) %in% c("foldid", "type.measure")])$lambda
    # The Cox code takes its ratio in single precision.
    if (cox) {
      steps <- seq(0, 1, length.out = arguments$nlambda)
      arguments$lambda <- arguments$lambda[1] * arguments$lambda.min.ratio^steps
    }
    cv <- do.call(cv.glmnet, arguments)
    w <- coef(cv, s = "lambda.min")
    found <- c(found, list(
      lambdas = cv$lambda, mean_loss = cv$cvm, std_error = cv$cvsd,
      lambda_min = unbox(cv$lambda.min), lambda_1se = unbox(cv$lambda.1se)
    ))
  }
  w <- unname(sapply(if (is.list(w)) w else list(w), as.vector))
  if (cox) w <- rbind(0, w) # it has no intercept
  c(found, list(intercept = w[1, ], w = t(w[-1, , drop = FALSE])))
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  writeLines(toJSON(answer(fromJSON(line)), digits = NA))
  flush(stdout())
}
