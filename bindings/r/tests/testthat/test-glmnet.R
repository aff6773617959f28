given <- c(0.2, 0.05, 0.01)

for (family in all_families) {
  data <- simulate(family)
  rows <- nrow(data$x)

  test_that(paste(family, "has glmnet's default path, which ends at the same place"), {
    fits <- expect_same_path(data)
    expect_lt(length(fits$ours$lambda), 100)
    expect_equal(fits$ours$df[-1], fits$theirs$df[-1])
    expect_close(deviance(fits$ours), deviance(fits$theirs))
    expect_true(all(fits$ours$relative.gap <= our_thresh))
  })

  test_that(paste(family, "agrees on weights, factors and the elastic net of a sparse x"), {
    least <- if (family == "cox") 0.1 else 0 # glmnet's sparse Cox fit fails on a weight of 0
    expect_same_path(
      data,
      x = as_sparse(data$x), weights = rep_len(c(1, 4, least, 0.5), rows), alpha = 0.4,
      penalty.factor = c(0.2, 2, 1, 1, 3, 1, 1, 5), exclude = 8, nlambda = 8,
      lambda.min.ratio = 0.05
    )
  })

  # Predictions are compared, since the classes' unpenalised coefficients may shift together.
  test_that(paste(family, "agrees on a column that is unpenalised, and one left out"), {
    fits <- fit_both(data, penalty.factor = c(0, 2, Inf, 1, 3, 1, 1, 5), nlambda = 4)
    expect_close(fits$ours$lambda, fits$theirs$lambda)
    both <- lapply(fits, predict, data$x, type = "response")
    expect_close(both$ours, both$theirs)
  })

  test_that(paste(family, "agrees on ridge"), {
    expect_same_path(data, alpha = 0, lambda = given)
    fits <- fit_both(data, alpha = 0, nlambda = 5)
    expect_close(fits$ours$lambda, fits$theirs$lambda)
  })

  test_that(paste(family, "agrees without standardising"), {
    expect_same_path(data, standardize = FALSE, lambda = given)
  })

  test_that(paste(family, "predicts as glmnet does, in its shapes"), {
    fits <- fit_both(data, lambda = given)
    types <- c("link", "response", if (family %in% c("binomial", "multinomial")) "class")
    for (s in list(NULL, 0.1, c(0.03, 1, 0.001))) {
      for (type in types) {
        both <- lapply(fits, predict, data$x[1:20, ], s = s, type = type)
        expect_close(both$ours, both$theirs)
      }
      expect_close(stacked(fits$ours, s = s), stacked(fits$theirs, s = s))
    }
    expect_equal(rownames(stacked(fits$ours))[-1][1:7], rownames(stacked(fits$theirs))[-1][1:7])
    expect_equal(names(fits$ours$beta), names(fits$theirs$beta))
    nonzero <- lapply(fits, predict, type = "nonzero")
    if (family == "mgaussian") {
      # Here alone glmnet lists the intercept, as the first column.
      nonzero$theirs <- lapply(nonzero$theirs, function(columns) columns[-1] - 1)
    }
    expect_equal(unname(unlist(nonzero$ours)), unname(unlist(nonzero$theirs)))
  })

  if (family != "cox") {
    test_that(paste(family, "agrees without an intercept"), {
      expect_same_path(data, intercept = FALSE, alpha = 0.5, lambda = given)
    })
  }

  if (family != "multinomial") {
    test_that(paste(family, "agrees on an offset"), {
      offset <- drop(matrix(sin(seq_len(rows * if (family == "mgaussian") 3 else 1)), rows))
      fits <- expect_same_path(data, offset = offset, alpha = 0.7, lambda = given)
      both <- lapply(fits, predict, data$x, newoffset = offset, type = "response")
      expect_close(both$ours, both$theirs)
    })
  }
}

test_that("a row of weight 0 is left out of a Cox fit", {
  data <- simulate("cox")
  kept <- seq_len(150) %% 4 > 0
  without <- dass(data$x[kept, ], data$y[kept, ], "cox", lambda = given, thresh = our_thresh)
  expect_close(fit_to(data, weights = kept, lambda = given, thresh = our_thresh)$beta, without$beta)
})

test_that("the grouped multinomial agrees", {
  expect_same_path(simulate("multinomial"), type.multinomial = "grouped")
})

test_that("wide data has glmnet's shorter grid", {
  expect_same_path(simulate(rows = 30, columns = 60), nlambda = 20)
})

test_that("a sign constraint agrees, on glmnet's grid", {
  data <- simulate()
  fits <- expect_same_path(data, y = -data$y, lower.limits = 0, nlambda = 20)
  expect_gte(min(fits$ours$beta), 0)
})

test_that("dfmax and pmax end a path where glmnet does", {
  data <- simulate(columns = 40)
  expect_same_path(data, dfmax = 6)
  expect_warning(ours <- fit_to(data, pmax = 5), "`pmax` = 5")
  expect_equal(ours$df, suppressWarnings(fit_to(data, pmax = 5, fitter = glmnet::glmnet))$df)
})

test_that("lambda may come in any order, twice, or above its largest useful value", {
  expect_same_path(simulate(), lambda = c(0.1, 50, 0.5, 0.1))
})

test_that("exclude may be a function", {
  fits <- expect_same_path(simulate(), exclude = function(x, ...) ncol(x) - 7, lambda = given)
  expect_equal(sum(fits$ours$beta[1, ] != 0), 0)
})

test_that("a constant column is used only where glmnet uses it", {
  data <- simulate()
  x <- cbind(data$x, 2, 0)
  expect_same_path(data, x = x, lambda = given)
  for (form in list(x, as_sparse(x))) {
    expect_same_path(data, x = form, lambda = given, intercept = FALSE, standardize = FALSE)
  }
})

test_that("classes may be given as counts", {
  data <- simulate("binomial")
  ill <- data$y == "ill"
  expect_same_path(data, y = cbind(!ill, ill) + 0, lambda = given)
  counts <- cbind(no = rep_len(0:2, 150) + !ill, yes = rep_len(c(0, 1), 150) + 2 * ill)
  fits <- expect_same_path(data, y = counts, offset = sin(1:150), lambda = given)
  expect_equal(fits$ours$classnames, c("no", "yes"))
  expect_same_path(data, y = cbind(counts, other = 1), family = "multinomial", lambda = given)
})

test_that("a Surv object is its times and statuses", {
  skip_if_not_installed("survival")
  data <- simulate("cox")
  expect_same_path(data, y = survival::Surv(data$y[, "time"], data$y[, "status"]), lambda = given)
})
