# Times glmnet on the problem that peers.py left in the working folder.
suppressMessages({
  library(glmnet)
  library(jsonlite)
})
request <- read_json("request.json", simplifyVector = TRUE, simplifyMatrix = FALSE)
n <- request$shape[1]
p <- request$shape[2]
doubles <- function(name) readBin(name, "double", file.size(name) / 8)
integers <- function(name) readBin(name, "integer", file.size(name) / 4)
x <- if (file.exists("i")) {
  new("dgCMatrix", i = integers("i"), p = integers("p"), x = doubles("x"), Dim = c(n, p))
} else {
  matrix(doubles("x"), n, p)
}

# fit reaches a single lambda by a path of this many steps.
fit <- function(k, steps) {
  y <- drop(matrix(doubles(paste0("y", k)), n))
  lambda <- request$lambdas[[k]]
  if (steps > 1) lambda <- lambda * request$ratio^(seq_len(steps) / steps - 1)
  # pmax spares glmnet from clearing a dense p × nlambda array for its answer.
  run <- function(f, ...) {
    f(x, y, family = request$family, lambda = lambda, thresh = request$thresh, maxit = 1e7, pmax = min(p, 20000),
      intercept = request$standard, standardize = request$standard, type.multinomial = "grouped", ...)
  }
  folds <- if (nzchar(request$folds)) scan(request$folds, quiet = TRUE)
  seconds <- system.time(model <- if (is.null(folds)) run(glmnet) else run(cv.glmnet, foldid = folds))[["elapsed"]]
  answer <- list(seconds = seconds)
  if (!is.null(folds)) {
    answer$curve <- model$cvm
    model <- model$glmnet.fit
  }
  stopifnot(length(model$lambda) == length(lambda))
  betas <- if (is.list(model$beta)) model$beta else list(model$beta)
  answer$points <- lapply(steps:length(lambda), function(at) {
    w <- vapply(betas, function(beta) unname(beta[, at]), numeric(p))
    features <- which(rowSums(w != 0) > 0)
    list(features = features, values = c(w[features, ]), intercept = matrix(model$a0, length(betas))[, at])
  })
  answer
}

# For one lambda, the first target decides between going straight there and a
# short path, whose warm starts and strong rules sometimes repay the extra steps.
ways <- if (length(request$lambdas[[1]]) == 1) c(1, 4) else 1
trials <- lapply(ways, function(steps) fit(1, steps))
best <- which.min(sapply(trials, function(trial) trial$seconds))
runs <- c(trials[best], lapply(seq_along(request$lambdas)[-1], fit, ways[best]))
write_json(list(steps = ways[best], runs = runs), "answer.json", digits = NA)
