data <- simulate("huber")
given <- c(0.2, 0.05, 0.01)

test_that("a Huber fit meets the conditions for a minimum, in glmnet's units", {
  weights <- rep_len(c(1, 4, 0, 0.5), 150)
  offset <- sin(1:150)
  fit <- fit_to(
    data,
    weights = weights, offset = offset, alpha = 0.8, lambda = 0.1, standardize = FALSE, thresh = our_thresh
  )
  residual <- data$y - c(predict(fit, data$x, newoffset = offset))
  clipped <- pmin(pmax(residual, -data$delta), data$delta)
  beta <- as.vector(fit$beta)
  pull <- c(crossprod(data$x, proportions(weights) * clipped)) - 0.1 * 0.2 * beta
  expect_true(any(beta == 0) && any(beta != 0))
  expect_close(pull[beta != 0], 0.1 * 0.8 * sign(beta[beta != 0]))
  expect_lte(max(abs(pull[beta == 0])), 0.1 * 0.8)
  expect_close(sum(weights * clipped), 0)
  expect_close(deviance(fit), sum(weights * clipped * (2 * residual - clipped)))
})

test_that("without outliers, the path and the curve are the Gaussian family's", {
  plain <- simulate()
  folds <- rep_len(1:4, 150)
  gaussian <- fit_to(plain, foldid = folds, thresh = our_thresh, fitter = "cv.dass")
  huber <- fit_to(plain, family = "huber", delta = 1e3, foldid = folds, thresh = our_thresh, fitter = "cv.dass")
  expect_close(huber$lambda, gaussian$lambda)
  expect_close(stacked(huber$glmnet.fit), stacked(gaussian$glmnet.fit))
  expect_close(huber$cvm, gaussian$cvm)
})

test_that("a Huber fit predicts for a store as for its matrix", {
  store <- local_store(data$x)
  fit <- fit_to(data, x = store, lambda = given)
  expect_close(predict(fit, store), predict(fit_to(data, lambda = given), data$x))
})

test_that("delta and the Huber family need each other", {
  expect_refusal(fit_to(data, delta = NULL), "`delta` must be")
  expect_refusal(fit_to(data, delta = 0), "`delta` must be")
  expect_refusal(fit_to(data, family = "gaussian"), "`delta` needs")
})

test_that("glmnet's list of families stands for its first", {
  expect_equal(dass(data$x, data$y, all_families, lambda = given)$family, "gaussian")
})
