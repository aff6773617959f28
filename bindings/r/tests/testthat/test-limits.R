given <- c(0.2, 0.05, 0.01)
lower <- c(-0.3, -0.1, -Inf, -1, -Inf, -0.01, -Inf, -Inf)
upper <- c(0.4, Inf, 0.05, 1, Inf, 0.01, Inf, Inf)

for (family in all_families) {
  data <- simulate(family)

  test_that(paste(family, "agrees with glmnet on a limit for each column"), {
    fits <- expect_same_path(data, lower.limits = lower, upper.limits = upper, lambda = given)
    beta <- as.matrix(do.call(rbind, c(fits$ours$beta, list())))
    expect_true(all(beta >= lower & beta <= upper))
    expect_equal(max(beta[rownames(beta) == "V1", ]), upper[1])
  })

  test_that(paste(family, "agrees on one limit for an elastic net that is not standardised"), {
    expect_same_path(data, upper.limits = 0.2, alpha = 0.5, standardize = FALSE, lambda = given)
  })

  test_that(paste(family, "has glmnet's grid under a limit of 0"), {
    expect_same_path(data, upper.limits = replace(upper, 1, 0), nlambda = 8, lambda.min.ratio = 0.01)
  })
}

data <- simulate()

test_that("a path with limits ends where glmnet's does", {
  fits <- expect_same_path(data, lower.limits = lower, upper.limits = upper)
  expect_lt(length(fits$ours$lambda), 100)
})

test_that("an unpenalised column has its limits from the start of the path", {
  for (least in c(0, -0.5)) {
    expect_same_path(data, lower.limits = least, penalty.factor = c(1, 0, rep(1, 6)), nlambda = 6)
  }
})

test_that("limits hold in every fold", {
  fits <- fit_both(data, cv = TRUE, lower.limits = lower, upper.limits = upper, lambda = given, foldid = rep(1:3, 50))
  expect_close(fits$ours$cvm, fits$theirs$cvm)
})

test_that("limits are on the coefficients that a normalised store reports", {
  unit <- sweep(data$x, 2, sqrt(colSums(data$x^2)), "/")
  limited <- function(x) dass(x, data$y, lower.limits = -2, upper.limits = 3, lambda = given, thresh = our_thresh)
  stored <- limited(local_store(data$x, "--normalize"))
  expect_equal(range(stored$beta), c(-2, 3))
  expect_close(stacked(stored), stacked(limited(unit)))
})
