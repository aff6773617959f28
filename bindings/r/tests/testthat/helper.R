all_families <- c("gaussian", "binomial", "poisson", "multinomial", "cox", "mgaussian")

# Returns x, with unequal scales and many zeros, and a response that its first columns explain.
simulate <- function(family = "gaussian", rows = 150, columns = 8) {
  withr::local_seed(1)
  x <- matrix(rnorm(rows * columns) * rbinom(rows * columns, 1, 0.6), rows)
  signal <- x[, 1:3] %*% matrix(c(1, -0.7, 0.4, -0.5, 0.8, 0, 0, 0.3, -0.9), 3)
  z <- signal[, 1]
  y <- switch(family,
    gaussian = 5 + 3 * z + rnorm(rows),
    huber = 5 + 3 * z + rcauchy(rows),
    binomial = factor(ifelse(z + rlogis(rows) > 0, "ill", "well"), c("well", "ill")),
    poisson = rpois(rows, exp(z / 2)),
    multinomial = c("b", "c", "a")[max.col(signal + rlogis(3 * rows))],
    cox = cbind(time = ceiling(10 * rexp(rows, exp(z))), status = rbinom(rows, 1, 0.7)),
    mgaussian = 2 * signal + rnorm(3 * rows)
  )
  x <- x %*% diag(seq(0.5, 3, length.out = columns))
  c(list(x = x, y = y, family = family), if (family == "huber") list(delta = 1.5))
}

# Calls `fitter` on simulated data, with further arguments that may replace its members.
fit_to <- function(data, ..., fitter = "dass") {
  more <- list(...)
  do.call(fitter, c(data[!names(data) %in% names(more)], more))
}

as_sparse <- function(x) Matrix::Matrix(x, sparse = TRUE)

# Returns the path of a store of a table, which lasts as long as the calling test.
local_store <- function(table, ..., envir = parent.frame()) {
  folder <- withr::local_tempdir("a store ", .local_envir = envir)
  file <- file.path(folder, "table.csv")
  store <- file.path(folder, "my data.store")
  write.csv(table, file, row.names = FALSE, fileEncoding = "UTF-8")
  processx::run("ingest", c(file, store, "--header=yes", "--row-labels=no", ...))
  store
}

expect_refusal <- function(code, text) {
  testthat::expect_error(code, text, fixed = TRUE, class = "dass_error")
}

# Both sides solve so exactly that their coefficients can be compared.
our_thresh <- 1e-12
their_thresh <- 1e-14
agreement <- 1e-4

# Returns `ours` and `theirs`, from the same arguments.
fit_both <- function(data, ..., cv = FALSE) {
  testthat::skip_if_not_installed("glmnet")
  peer <- if (cv) glmnet::cv.glmnet else glmnet::glmnet
  list(
    ours = fit_to(data, ..., thresh = our_thresh, fitter = if (cv) "cv.dass" else "dass"),
    theirs = fit_to(data, ..., thresh = their_thresh, maxit = 1e7, fitter = peer)
  )
}

expect_close <- function(ours, theirs) {
  testthat::expect_equal(ours, theirs, tolerance = agreement, ignore_attr = "dimnames")
}

# Returns the coefficients of a path as one dense matrix.
stacked <- function(fit, ...) as.matrix(do.call(rbind, c(coef(fit, ...), list())))

expect_same_path <- function(data, ...) {
  fits <- fit_both(data, ...)
  expect_close(fits$ours$lambda, fits$theirs$lambda)
  expect_close(stacked(fits$ours), stacked(fits$theirs))
  expect_close(fits$ours$dev.ratio, fits$theirs$dev.ratio)
  invisible(fits)
}
