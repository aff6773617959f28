# Returns the text that a plot writes, with a string for each page.
text_of_plot <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE)
  lines <- readLines(file, warn = FALSE, encoding = "latin1")
  written <- grepl(") Tj", lines, fixed = TRUE)
  page <- cumsum(grepl("/Type /Page ", lines, fixed = TRUE))
  words <- sub(".* Tm \\((.*)\\) Tj", "\\1", lines[written])
  unname(vapply(split(words, page[written]), paste, "", collapse = "|"))
}

test_that("a path prints a line for each lambda", {
  data <- simulate()
  fit <- dass(data$x, data$y, lambda = c(100, 0.001))
  lines <- capture.output(print(fit))
  table <- read.table(text = tail(lines, 3), check.names = FALSE)
  expect_equal(table$Df, c(0, 8))
  expect_equal(table$`%Dev`, c(0, 100 * summary(lm(data$y ~ data$x))$r.squared), tolerance = 1e-3)
  expect_equal(table$Lambda, c(100, 0.001))
  expect_lte(max(table$Gap), 1e-7)
})

test_that("a cross-validation prints and plots its measure", {
  data <- simulate("binomial")
  cv <- cv.dass(data$x, data$y, family = "binomial", type.measure = "auc", nlambda = 8, nfolds = 3)
  table <- read.table(text = tail(capture.output(print(cv)), 3))
  expect_equal(table["min", "Measure"], max(cv$cvm), tolerance = 1e-3)
  expect_equal(table["1se", "Lambda"], cv$lambda.1se, tolerance = 1e-3)
  expect_match(text_of_plot(plot(cv, sign.lambda = -1)), "AUC")
})

test_that("a path's plot has a page for each class, and takes the caller's titles", {
  fit <- fit_to(simulate("multinomial"), nlambda = 8)
  pages <- text_of_plot(plot(fit, xvar = "dev"))
  expect_equal(sub(".*Coefficients for (.).*", "\\1", pages), c("a", "b", "c"))
  page <- text_of_plot(plot(fit, type.coef = "2norm", label = TRUE, xlab = "Mine"))
  expect_match(page, "Mine.*1\\|2\\|3\\|4\\|5\\|6\\|7\\|8")
  expect_refusal(plot(fit_to(simulate(), lambda = 100)), "nothing to plot")
})
