grid <- 0.3 * 0.6^(0:9)

expect_same_curve <- function(fits) {
  for (member in c("lambda", "cvm", "cvsd", "cvup", "lambda.min", "lambda.1se", "index", "nzero")) {
    testthat::expect_equal(
      fits$ours[[member]], fits$theirs[[member]],
      tolerance = 1e-4, ignore_attr = TRUE, label = member
    )
  }
}

for (family in all_families) {
  data <- simulate(family)
  for (measure in c("default", find_family(family)$measures[-1])) {
    test_that(paste(family, "has cv.glmnet's curve of", measure), {
      # glmnet's Cox deviance rescales each training set's weights to a mean of 1,
      # which these have in five folds. Four folds differ in size and in weight.
      folds <- if (family == "cox") 5 else 4
      fits <- fit_both(
        data,
        cv = TRUE, lambda = grid, type.measure = measure,
        foldid = rep_len(seq_len(folds), 150), weights = rep_len(c(1, 1.75, 0.25), 150)
      )
      if (family == "mgaussian") {
        fits$theirs$nzero <- fits$theirs$nzero - 1 # here alone glmnet counts the intercept
      }
      expect_same_curve(fits)
      expect_equal(names(fits$ours$name), names(fits$theirs$name))
    })
  }
}

test_that("an offset is held out with its rows", {
  expect_same_curve(fit_both(
    simulate("poisson"),
    cv = TRUE, lambda = grid, foldid = rep_len(1:4, 150), offset = sin(1:150)
  ))
})

test_that("a seed gives cv.glmnet's folds, grid and choice", {
  skip_if_not_installed("glmnet")
  data <- simulate()
  ours <- withr::with_seed(7, fit_to(data, fitter = "cv.dass"))
  theirs <- withr::with_seed(7, fit_to(data, keep = TRUE, fitter = glmnet::cv.glmnet))
  expect_equal(ours$foldid, theirs$foldid)
  expect_equal(ours$lambda, theirs$lambda)
  expect_equal(ours$lambda.1se, theirs$lambda.1se)
  expect_equal(predict(ours, data$x), predict(theirs, data$x), tolerance = 1e-3)
  expect_equal(coef(ours, s = "lambda.min"), coef(ours$glmnet.fit, s = ours$lambda.min))
  expect_equal(coef(ours), coef(ours$glmnet.fit, s = ours$lambda.1se))
  expect_equal(predict(ours, data$x, s = 0.1), predict(ours$glmnet.fit, data$x, s = 0.1))
})

test_that("each row may be a fold", {
  data <- simulate(rows = 20)
  fits <- suppressWarnings(fit_both(data, cv = TRUE, lambda = grid, foldid = 1:20))
  expect_same_curve(fits)
})

test_that("counts are scored as their trials", {
  data <- simulate("binomial")
  ill <- as.numeric(data$y == "ill")
  folds <- rep_len(c("a", "b", "c"), 150)
  counted <- fit_to(data, y = cbind(1, ill), foldid = folds, lambda = grid, fitter = "cv.dass")
  rows <- c(1:150, which(ill == 1))
  trials <- cv.dass(
    data$x[rows, ], seq_along(rows) > 150,
    family = "binomial", foldid = folds[rows], lambda = grid
  )
  expect_close(counted$cvm, trials$cvm)
})

test_that("the path's call can be run again", {
  data <- simulate()
  cv <- cv.dass(data$x, data$y, alpha = 0.5, nfolds = 3, nlambda = 5)
  expect_equal(update(cv$glmnet.fit)$beta, cv$glmnet.fit$beta)
})
