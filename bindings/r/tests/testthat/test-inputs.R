data <- simulate()
path_of <- function(x, y = data$y, ...) unname(stacked(dass(x, y, lambda = c(0.5, 0.1), ...)))

test_that("every form of a matrix gives the same fit", {
  whole <- round(data$x)
  signs <- data$x > 0
  storage.mode(whole) <- "integer"
  expect_close(path_of(as.data.frame(data$x)), path_of(data$x))
  expect_close(path_of(methods::as(as_sparse(data$x), "TsparseMatrix")), path_of(data$x))
  expect_close(path_of(Matrix::Matrix(data$x, sparse = FALSE)), path_of(data$x))
  expect_close(path_of(whole), path_of(whole + 0))
  expect_close(path_of(signs), path_of(signs + 0))
  expect_close(path_of(as_sparse(signs)), path_of(signs + 0))
})

test_that("a matrix of several blocks arrives whole", {
  large <- simulate(rows = ceiling(npy_block / 2), columns = 5)
  least_squares <- unname(coef(lm(large$y ~ large$x)))
  for (x in list(large$x, as_sparse(large$x))) {
    expect_close(as.vector(coef(dass(x, large$y, lambda = 1e-7))), least_squares)
  }
})

test_that("one column gives the soft threshold", {
  x <- data$x[, 1]
  spread <- sqrt(mean((x - mean(x))^2))
  product <- mean((x - mean(x)) * data$y) / spread
  fit <- dass(x, data$y, lambda = 0.5)
  expect_close(fit$beta[1, 1], (product - 0.5) / spread)
  expect_equal(dim(predict(fit, x)), c(150, 1))
})

test_that("a grid may have one value", {
  expect_equal(fit_to(data, nlambda = 1)$lambda, fit_to(data, nlambda = 2)$lambda[1])
})

test_that("names of rows and columns are kept", {
  x <- as.matrix(mtcars[, -1])
  fit <- dass(x, mtcars$mpg, nlambda = 3)
  expect_equal(rownames(coef(fit)), c("(Intercept)", colnames(x)))
  expect_equal(rownames(predict(fit, x)), rownames(x))
  expect_equal(c(predict(fit, x[2, ])), unname(predict(fit, x)[2, ]))
})

test_that("classes keep the order of their levels, and unused levels are dropped", {
  x <- as.matrix(iris[51:150, 1:4])
  y <- factor(iris$Species[51:150], c("virginica", "setosa", "versicolor"))
  fit <- dass(x, y, "binomial", lambda = 0.05)
  expect_equal(fit$classnames, c("virginica", "versicolor"))
  expect_gt(predict(fit, x[1, ], type = "response"), 0.5)
  expect_equal(c(predict(fit, x[c(1, 100), ], type = "class")), c("versicolor", "virginica"))
})

test_that("a gap in the data is named", {
  x <- replace(data$x, cbind(5, 3), NA)
  expect_refusal(dass(x, data$y), "`x` is NA in row 5, column 3")
  expect_refusal(dass(as_sparse(x), data$y), "`x` is NA in row 5, column 3")
  expect_refusal(dass(replace(data$x, 2, -Inf), data$y), "`x` is -Inf in row 2, column 1")
  expect_refusal(dass(data$x, replace(data$y, 9, NaN)), "`y` is NaN in row 9")
  expect_refusal(dass(data$x, factor(rep(c("a", "b", NA), 50)), "binomial"), "`y` is NA in row 3")
})

test_that("a bad argument is named", {
  bad <- list(
    x = iris, x = "no such store", y = 1:3, y = NULL, y = letters[rep(1:3, 50)], family = "gamma",
    family = binomial(), weights = rep(-1, 150), weights = rep(0, 150), offset = 1:2, alpha = 2,
    nlambda = 0.5, lambda.min.ratio = 1, lambda = 0, standardize = NA, thresh = 0, dfmax = -1,
    exclude = 9, penalty.factor = 1, penalty.factor = rep(0, 8), memory = TRUE, memory = "lots",
    workers = 0, lamda = 1, lower.limits = 1, upper.limits = -1, lower.limits = c(0, -Inf),
    upper.limits = NA_real_
  )
  for (k in seq_along(bad)) {
    expect_refusal(do.call(fit_to, c(list(data), bad[k])), sprintf("`%s`", names(bad)[k]))
  }
  expect_refusal(cv.dass(data$x, data$y, type.measure = "auc"), "`type.measure`")
  expect_refusal(cv.dass(data$x, data$y, nfolds = 151), "`nfolds`")
  expect_refusal(cv.dass(data$x, data$y, foldid = rep(1, 150)), "`foldid`")
  expect_refusal(cv.dass(data$x, data$y, lambda = 1), "`lambda`")
})

test_that("a response must suit its family", {
  expect_refusal(dass(data$x, rep(1:3, 50), "binomial"), "`y` has 3 classes")
  expect_refusal(dass(data$x, rep("a", 150), "multinomial"), 'only the class "a"')
  expect_refusal(dass(data$x, factor(data$y > 5)), 'use family = "binomial"')
  expect_refusal(dass(data$x, -data$y, "poisson"), "`y` must not be negative")
  expect_refusal(dass(data$x, data$y, "cox"), "Surv")
  expect_refusal(dass(data$x, cbind(time = 1:150, status = 2), "cox"), "status")
  expect_refusal(dass(data$x, data$y, "multinomial"), '`family = "gaussian"`')
  expect_error(dass(data$x, rep(0, 150), "poisson"), "^every count is 0")
})

test_that("data with nothing to fit is refused", {
  for (alpha in c(1, 0.5, 0)) {
    expect_refusal(dass(data$x, rep(0.1, 150), alpha = alpha), "is constant")
    expect_refusal(dass(data$x, data$y, offset = data$y, alpha = alpha), "is constant")
    expect_refusal(dass(0 * data$x, data$y, alpha = alpha), "no column of `x` varies")
  }
})

test_that("what cannot be honoured is refused, unless it asks for nothing", {
  asked <- list(
    relax = TRUE, standardize.response = TRUE, keep = TRUE, grouped = FALSE,
    alignment = "fraction", exclude = function(...) 1
  )
  for (k in seq_along(asked)) {
    arguments <- c(list(data, fitter = "cv.dass"), asked[k])
    expect_refusal(do.call(fit_to, arguments), sprintf("`%s` is ", names(asked)[k]))
  }
  expect_equal(path_of(data$x, relax = FALSE, maxit = 1, type.gaussian = "naive"), path_of(data$x))
  expect_refusal(fit_to(simulate("multinomial"), offset = matrix(0, 150, 3)), "`offset` is not")
  expect_warning(fit_to(simulate("cox"), intercept = TRUE, nlambda = 2), "no intercept")
  skip_if_not_installed("survival")
  expect_refusal(dass(data$x, survival::Surv(0:149, 1:150, rep(1, 150)), "cox"), "right censoring")
})

test_that("predict names a bad argument", {
  fit <- fit_to(data, nlambda = 3)
  expect_refusal(predict(fit), "`newx` is needed")
  expect_refusal(predict(fit, data$x[, -1]), "`newx` has 7 columns")
  expect_refusal(predict(fit, data$x, type = "class"), "binomial")
  expect_refusal(predict(fit, data$x, s = "lambda.min"), "`s`")
  expect_refusal(predict(fit, data$x, newoffset = data$y), "no offset")
  expect_refusal(coef(fit, s = 1, exact = TRUE), "`exact`")
  expect_refusal(predict(fit_to(data, offset = sin(1:150), nlambda = 3), data$x), "`newoffset`")
})
