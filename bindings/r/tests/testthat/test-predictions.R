# The product and the link that R applies to a matrix in memory are those of `dass predict`.

# Fits at one lambda with the commands alone, and returns their predictions for `newx`.
predict_by_command <- function(data, lambda, newx) {
  workspace <- open_workspace(NULL, NULL)
  withr::defer(close_workspace(workspace))
  problem <- state_problem(do.call(dass_arguments, c(data, list(lambda = lambda))), workspace)
  model <- workspace_file(workspace, "model.jsonl")
  flags <- schedule_flags(problem, plan_schedule(problem), lambda)
  run_command(workspace, "dass", c("path", problem$arguments, flags, option("out", model)))
  ran <- processx::run("dass", c("predict", model, hand_over(newx, "newx", workspace), "--json"))
  jsonlite::stream_in(textConnection(ran$stdout), verbose = FALSE)
}

for (family in names(families())) {
  test_that(paste(family, "predicts in memory as the command does"), {
    data <- c(simulate(family), thresh = our_thresh, workers = 1)
    newx <- data$x * 10^seq(-1, 1.5, length.out = 150) # as far as where probabilities round to 0 and 1
    fit <- fit_to(data, lambda = 0.02)
    theirs <- predict_by_command(data, 0.02, newx)
    link <- do.call(rbind, as.list(theirs$value))
    response <- switch(family,
      binomial = theirs$probabilities[["1"]],
      multinomial = as.matrix(theirs$probabilities),
      poisson = theirs$mean,
      cox = exp(link), # the command gives only the logarithm of the relative risk
      link
    )
    for (form in list(newx, as_sparse(newx))) {
      expect_equal(c(predict(fit, form)), c(link), tolerance = 1e-9)
      expect_equal(log(abs(c(predict(fit, form, type = "response")))), log(abs(c(response))), tolerance = 1e-9)
      if (!is.null(theirs$class)) {
        expect_equal(c(predict(fit, form, type = "class")), fit$classnames[as.integer(theirs$class) + 1])
      }
    }
  })
}

test_that("a row's name comes back from the command as it is", {
  names <- c('a "value":[1]}', "=b, \u00e9", "")
  rows <- sprintf('{"row":%d,"name":%s,"value":[%1$d,-1e-7]}', 1:2, vapply(names[1:2], function(name) {
    jsonlite::toJSON(name, auto_unbox = TRUE)
  }, ""))
  file <- withr::local_tempfile()
  writeLines(c(rows, '{"row":3,"value":[3,-1e-7]}'), file, useBytes = TRUE)
  expect_equal(read_predictions(file, 2), matrix(c(1:3, rep(-1e-7, 3)), 3, dimnames = list(names, NULL)))
})
