given <- c(0.2, 0.05)

# Names that a careless reader of JSON would trip over.
awkward <- c('a"}],"b', '{"feature":3,', '"coefficients":[', "back\\", "\u00e9", "1e5", "x y", "]")

for (family in all_families) {
  test_that(paste("a store gives the matrix's fit and predictions for", family), {
    data <- simulate(family)
    colnames(data$x) <- awkward
    store <- local_store(data$x)
    stored <- fit_to(data, x = store, lambda = c(given, 1e-4), thresh = our_thresh)
    held <- fit_to(data, lambda = c(given, 1e-4), thresh = our_thresh)
    expect_equal(stacked(stored), stacked(held), tolerance = agreement)
    for (s in list(NULL, 0.1, 100)) {
      expected <- predict(held, data$x, s = s, type = "response")
      expect_close(predict(stored, store, s = s, type = "response"), expected)
    }
    expect_close(predict(held, store), predict(stored, data$x))
  })
}

test_that("a store's own response is used without y", {
  data <- simulate()
  store <- local_store(data.frame(data$x, y = data$y), "--response=y")
  arguments <- list(alpha = 0.5, foldid = rep_len(1:3, 150), offset = sin(1:150), nlambda = 5)
  stored <- do.call(cv.dass, c(list(store), arguments))
  held <- do.call(cv.dass, c(list(data$x, data$y), arguments))
  expect_close(stored$lambda, held$lambda)
  expect_close(stored$cvm, held$cvm)
  flowers <- local_store(iris, "--response=Species")
  fit <- dass(flowers, family = "multinomial", lambda = 0.05)
  expect_equal(predict(fit, flowers, type = "class")[c(1, 51, 101)], levels(iris$Species))
})

test_that("a normalised store leaves y on its own scale", {
  data <- simulate()
  store <- local_store(data$x, "--normalize")
  unit <- sweep(data$x, 2, sqrt(colSums(data$x^2)), "/")
  for (alpha in c(1, 0.5, 0)) {
    both <- lapply(list(store, unit), function(x) {
      cv.dass(
        x, data$y,
        alpha = alpha, standardize = FALSE, nlambda = 5, foldid = rep_len(1:3, 150),
        type.measure = if (alpha == 1) "mae" else "mse", thresh = our_thresh
      )
    })
    expect_close(both[[1]]$lambda, both[[2]]$lambda)
    expect_close(both[[1]]$cvm, both[[2]]$cvm)
    expect_close(deviance(both[[1]]$glmnet.fit), deviance(both[[2]]$glmnet.fit))
    expect_close(predict(both[[1]], data$x), predict(both[[2]], unit))
    expect_close(predict(both[[1]], store), predict(both[[2]], unit))
  }
  expect_refusal(dass(store, cbind(data$y, 1:150), "mgaussian"), "--normalize")
})

test_that("a store's weighting is applied to a new matrix", {
  data <- simulate()
  counts <- round(abs(data$x))
  stored <- dass(local_store(counts, "--weighting=log"), data$y, lambda = given)
  held <- dass(log1p(counts), data$y, lambda = given)
  expect_close(predict(stored, as_sparse(counts)), predict(held, log1p(counts)))
})

test_that("a new store's features are matched by name", {
  x <- as.matrix(mtcars[, -1])
  fit <- dass(x, mtcars$mpg, lambda = given)
  expect_close(suppressMessages(predict(fit, local_store(x[, 10:1]))), predict(fit, x))
  expect_refusal(predict(fit, local_store(x[, -5])), "wt")
})

test_that("what a store cannot do is refused", {
  data <- simulate()
  flowers <- local_store(iris, "--response=Species")
  expect_error(dass(flowers, family = "binomial"), 'use `family = "multinomial"`$')
  expect_refusal(dass(tempdir(), data$y), "store")
  expect_refusal(dass(local_store(data$x), cbind(1:150, 2), "binomial"), "one class")
})
