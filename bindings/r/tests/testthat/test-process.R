data <- simulate()
given <- c(0.2, 0.05, 0.01)
workspaces <- function() list.files(tempdir(), "^dass-")

test_that("no file is left, whether a call succeeds or fails", {
  fit_to(data, nlambda = 3, nfolds = 3, fitter = "cv.dass")
  expect_error(fit_to(data, memory = "1MiB"))
  expect_length(workspaces(), 0)
})

test_that("a budget that is too small names one that does", {
  refusal <- expect_refusal(fit_to(data, memory = 2^20), 'memory = "')
  expect_no_match(conditionMessage(refusal), "--|dass-")
  expect_equal(fit_to(data, memory = "64MiB", nlambda = 3)$df, fit_to(data, nlambda = 3)$df)
})

test_that("a command's error has its code, whatever it says", {
  small <- expect_error(fit_to(data, memory = 2^20), class = "dass_budget_error")
  expect_equal(small$code, "budget")
  expect_match(conditionMessage(small), sprintf('"%dMiB"', small$memory_needed / 2^20))
  misspelt <- expect_error(fit_to(data, memory = "--help, after 3s"), "after 3s", class = "dass_usage_error")
  expect_equal(misspelt$code, "usage")
  expect_error(dass(data$x, rep(0, 150), "poisson"), class = "dass_target_error")
  fit <- fit_to(data, nlambda = 3)
  expect_error(predict(fit, local_store(data$x[, 1:2])), class = "dass_input_error")
})

test_that("a command that dies without a code is quoted", {
  skip_on_os("windows")
  workspace <- open_workspace(NULL, NULL)
  withr::defer(close_workspace(workspace))
  died <- expect_refusal(run_command(workspace, "sh", c("-c", "echo panic >&2; exit 2")), "status 2\npanic")
  expect_null(died$code)
})

test_that("an uncertified fit warns, and is kept with its gaps", {
  expect_warning(fit <- fit_to(data, thresh = 1e-300, lambda = given), class = "dass_uncertified")
  expect_true(any(fit$status == "stalled" & fit$relative.gap > 1e-300))
  expect_output(print(fit), "stalled")
  warned <- capture_warnings(fit_to(data, thresh = 1e-300, lambda = given, fitter = "cv.dass"))
  expect_match(warned, "in the cross-validation are not certified", all = FALSE)
})

test_that("the gap bounds how far the objective is from its least", {
  wide <- simulate(rows = 40, columns = 200)
  objective <- function(fit) {
    mean((wide$y - predict(fit, wide$x))^2) / 2 + fit$lambda * sum(abs(fit$beta))
  }
  loose <- fit_to(wide, lambda = 0.05, standardize = FALSE, thresh = 0.1)
  tight <- fit_to(wide, lambda = 0.05, standardize = FALSE, thresh = our_thresh)
  expect_lte(objective(loose) - objective(tight), loose$gap)
  expect_equal(loose$gap / loose$relative.gap, mean((wide$y - mean(wide$y))^2) / 2)
})

test_that("the command's warnings reach the caller", {
  x <- cbind(1:20, sin(1:20))
  warned <- capture_warnings(dass(x, 1:20 > 10, "binomial", penalty.factor = 0:1, lambda = 0.1))
  expect_match(warned, "separates", all = FALSE)
})

test_that("a fit is silent unless it is traced", {
  expect_silent(fit_to(data, nlambda = 2))
  expect_match(capture_messages(fit_to(data, nlambda = 2, trace.it = 1)), "lambda 2", all = FALSE)
})

test_that("a fit draws no random numbers", {
  withr::local_seed(1)
  before <- globalenv()$.Random.seed
  dass(data$x, data$y, nlambda = 2)
  expect_identical(globalenv()$.Random.seed, before)
})

test_that("a missing command says how to install it", {
  withr::local_envvar(PATH = tempdir())
  expect_refusal(fit_to(data), "`ingest` is not on the PATH")
})

test_that("fits run side by side in forks, and R then quits cleanly", {
  skip_on_os("windows")
  session <- quote({
    x <- as.matrix(mtcars[, -1])
    beta <- function(alpha) dass::dass(x, mtcars$mpg, alpha = alpha, nlambda = 4, workers = 1)$beta
    alphas <- c(0.2, 1)
    for (round in 1:2) {
      in_turn <- lapply(alphas, beta)
      cat(all.equal(parallel::mclapply(alphas, beta, mc.cores = 2), in_turn), "")
    }
  })
  script <- withr::local_tempfile(lines = deparse(session))
  ran <- processx::run(file.path(R.home("bin"), "Rscript"), script)
  expect_equal(ran$stdout, "TRUE TRUE ")
  expect_equal(ran$stderr, "")
})

test_that("lines arrive whole, however the command writes them", {
  skip_on_os("windows")
  workspace <- open_workspace(NULL, NULL)
  withr::defer(close_workspace(workspace))
  lines <- character()
  run_command(workspace, "sh", c("-c", "seq 5000; printf ha; sleep 0.3; echo lf"), function(line) {
    lines <<- c(lines, line)
    TRUE
  })
  expect_equal(lines, c(1:5000, "half"))
})

test_that("an interrupt stops the child, and its files go", {
  skip_on_os("windows")
  # In place of dass, a command that interrupts R and then waits far longer than any test.
  folder <- withr::local_tempdir()
  record <- file.path(folder, "pid")
  script <- c("#!/bin/sh", paste("echo $$ >", shQuote(record)), "kill -INT $PPID", "exec sleep 600")
  writeLines(script, file.path(folder, "dass"))
  Sys.chmod(file.path(folder, "dass"), "755")
  withr::local_path(folder)
  expect_equal(tryCatch(fit_to(data), interrupt = function(signal) "interrupted"), "interrupted")
  expect_false(tools::pskill(scan(record, quiet = TRUE), 0)) # signal 0 only asks if it is there
  expect_length(workspaces(), 0)
})
