# Times the R package beside glmnet, each from a sparse matrix in memory to a fit in memory.
# Its argument is the request of cases_r.go, and it prints the reply.
request <- jsonlite::parse_json(commandArgs(trailingOnly = TRUE))
Sys.setenv(PATH = paste(request$commands, Sys.getenv("PATH"), sep = .Platform$path.sep))
library(Matrix)
library(dass, lib.loc = request$library)

# At full size, these end the path with thousands of nonzeros, where the solver's work shows.
true_features <- 500
noise <- 0.15 # of the signal's standard deviation
checked_points <- 12 # of a path, with its first and its last

set.seed(1)
entries <- request$columns * request$per_column
x <- sparseMatrix(
  i = sample.int(request$rows, entries, replace = TRUE),
  j = rep(seq_len(request$columns), each = request$per_column),
  x = rnorm(entries), dims = c(request$rows, request$columns)
)
signal <- as.vector(x[, seq_len(true_features)] %*% rnorm(true_features))
y <- signal / sd(signal) + noise * rnorm(nrow(x))
spread <- sqrt(colMeans(x^2) - colMeans(x)^2)

# The duality gap at one point, as a share of the null model's objective. The dual
# point is the centred residual, shrunk until it is feasible.
relative_gap <- function(at, fit) {
  lambda <- nrow(x) * fit$lambda[at]
  w <- fit$beta[, at]
  residual <- y - fit$a0[at] - as.vector(x %*% w)
  primal <- sum(residual^2) / 2 + lambda * sum(spread * abs(w))
  point <- residual - mean(residual)
  point <- point * min(1, lambda / max(abs(as.vector(point %*% x)) / spread))
  dual <- sum(point * y) - sum(point^2) / 2
  (primal - dual) / (sum((y - mean(y))^2) / 2)
}

seconds_of <- function(work) system.time(work)[["elapsed"]]

time_fit <- function(fitter, ...) {
  seconds <- seconds_of(fit <- fitter(x, y, ...))
  points <- round(seq(1, length(fit$lambda), length.out = checked_points))
  list(fit = fit, figures = list(seconds = seconds, gap = max(vapply(points, relative_gap, 0, fit))))
}

# A fork can be stopped within glmnet's compiled code.
time_peer <- function(...) {
  peer <- glmnet::glmnet # loads it before the clock starts
  job <- parallel::mcparallel(time_fit(peer, ...)$figures)
  figures <- parallel::mccollect(job, wait = FALSE, timeout = request$peer_limit)
  if (is.null(figures)) {
    tools::pskill(job$pid, tools::SIGKILL)
    return(list(stopped = TRUE))
  }
  if (!is.list(figures[[1]])) {
    stop("glmnet failed: ", figures[[1]])
  }
  figures[[1]]
}

setTimeLimit(elapsed = request$limit)
ours <- time_fit(dass, memory = request$memory)
setTimeLimit()
reply <- list(ours = ours$figures, lambdas = length(ours$fit$lambda), nonzeros = max(ours$fit$df))
# Far above the path's start there is nothing to solve, so this is the cost of handing over.
reply$handover <- seconds_of(dass(x, y, lambda = 2 * ours$fit$lambda[1], memory = request$memory))
if (request$peers) {
  reply$glmnet <- time_peer()
  most_passes <- 1e7 # so that the tolerance ends each fit
  reply$tunedglmnet <- time_peer(thresh = request$tuned_thresh, maxit = most_passes)
}
cat(jsonlite::toJSON(reply, auto_unbox = TRUE, digits = NA))
