# Times glmnet on the problem that glmnet.py left in the working folder.
# It prints a line before each fit and after it, by which glmnet.py stops one that takes too long.
suppressMessages({
  library(glmnet)
  library(jsonlite)
})
glmnet.control(fdev = 0, devmax = 1) # never end a path early
request <- read_json("request.json", simplifyVector = TRUE, simplifyMatrix = FALSE)
n <- request$shape[1]
p <- request$shape[2]
doubles <- function(name) readBin(name, "double", file.size(name) / 8)
integers <- function(name) readBin(name, "integer", file.size(name) / 4)
x <- if (file.exists("i")) {
  new("dgCMatrix", i = integers("i"), p = integers("p"), x = doubles("x"), Dim = c(n, p))
} else {
  `dim<-`(doubles("x"), c(n, p)) # matrix() would copy it
}

announce <- function(event) {
  cat(event, "\n", sep = "")
  flush(stdout())
}

# A single lambda is reached by a path of this many steps.
steps <- request$steps
# pmax spares glmnet from clearing a dense p × nlambda array for its answer.
tuning <- if (request$thresh > 0) list(thresh = request$thresh, pmax = min(p, 20000))

fit <- function(k) {
  y <- drop(matrix(doubles(paste0("y", k)), n))
  cox <- request$family == "cox" # which has no intercept, and warns of the argument
  if (cox) y <- cbind(time = doubles("times"), status = y)
  lambda <- request$lambdas[[k]]
  if (steps > 1) lambda <- lambda * request$ratio^(seq_len(steps) / steps - 1)
  run <- function(f, ...) {
    f(x, y, family = request$family, lambda = lambda, maxit = 1e7,
      standardize = request$standard, type.multinomial = "grouped", ...)
  }
  folds <- if (nzchar(request$folds)) scan(request$folds, quiet = TRUE)
  arguments <- c(if (is.null(folds)) list(glmnet) else list(cv.glmnet, foldid = folds), tuning)
  if (!cox) arguments$intercept <- request$standard
  gc()
  announce("start")
  seconds <- system.time(model <- do.call(run, arguments), gcFirst = FALSE)[["elapsed"]]
  announce("end")
  answer <- list(seconds = seconds)
  if (!is.null(folds)) {
    answer$curve <- model$cvm
    model <- model$glmnet.fit
  }
  stopifnot(length(model$lambda) == length(lambda))
  betas <- if (is.list(model$beta)) model$beta else list(model$beta)
  intercepts <- matrix(if (cox) 0 else model$a0, length(betas), length(lambda))
  answer$points <- lapply(steps:length(lambda), function(at) {
    w <- vapply(betas, function(beta) unname(beta[, at]), numeric(p))
    features <- which(rowSums(w != 0) > 0)
    list(features = features, values = c(w[features, ]), intercept = intercepts[, at])
  })
  answer
}

write_json(lapply(seq_along(request$lambdas), fit), "answer.json", digits = NA)
