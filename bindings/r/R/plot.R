plot.dass <- function(x, xvar = c("norm", "lambda", "dev"), label = FALSE,
                      type.coef = c("coef", "2norm"), ...) {
  xvar <- check_choice(xvar, "xvar", c("norm", "lambda", "dev"))
  type.coef <- check_choice(type.coef, "type.coef", c("coef", "2norm"))
  label <- check_flag(label, "label")
  used <- x$features$feature
  if (length(used) == 0) {
    refuse("every coefficient is 0, so there is nothing to plot")
  }
  panels <- lapply(coefficients_at(x, NULL)$beta, function(one) as.matrix(one[used, , drop = FALSE]))
  along <- switch(xvar,
    norm = list(values = Reduce(`+`, lapply(panels, \(one) colSums(abs(one)))), title = "L1 norm"),
    lambda = list(values = log(x$lambda), title = expression(log(lambda))),
    dev = list(values = x$dev.ratio, title = "Share of deviance explained")
  )
  titles <- if (is.list(x$beta)) paste("Coefficients for", names(panels)) else "Coefficients"
  counts <- if (is.list(x$beta)) x$dfmat else rbind(x$df)
  if (type.coef == "2norm") {
    panels <- list(sqrt(Reduce(`+`, lapply(panels, `^`, 2))))
    titles <- "Norm of a feature's coefficients"
    counts <- rbind(x$df)
  }
  for (k in seq_along(panels)) {
    draw_paths(along, panels[[k]], titles[k], if (label) used, ...)
    draw_counts(along$values, counts[k, ])
  }
  invisible(x)
}

plot.cv.dass <- function(x, sign.lambda = 1, ...) {
  check_number(sign.lambda, "sign.lambda", "1 or -1", function(sign) abs(sign) == 1)
  along <- sign.lambda * log(x$lambda)
  title <- if (sign.lambda > 0) expression(log(lambda)) else expression(-log(lambda))
  frame <- list(
    x = along, y = x$cvm, type = "n", ylim = range(x$cvlo, x$cvup), xlab = title, ylab = x$name
  )
  draw(graphics::plot, frame, ...)
  graphics::segments(along, x$cvlo, along, x$cvup, col = "grey60")
  graphics::points(along, x$cvm, pch = 20, col = "firebrick")
  graphics::abline(v = along[x$index], lty = "dotted")
  draw_counts(along, x$nzero)
  invisible(x)
}

# Calls a plotting function with `defaults`, which the caller's arguments override.
draw <- function(plotter, defaults, ...) {
  given <- list(...)
  do.call(plotter, c(defaults[!names(defaults) %in% names(given)], given), quote = TRUE)
}

# `beta` has a row for each line, and `labels` are NULL or what to write at their ends.
draw_paths <- function(along, beta, title, labels, ...) {
  colours <- grDevices::hcl.colors(8, "Dark 3") # about as many as the eye tells apart
  lines <- list(
    x = along$values, y = t(beta), type = if (ncol(beta) > 1) "l" else "p", pch = 20, lty = 1,
    col = colours, xlab = along$title, ylab = title
  )
  draw(graphics::matplot, lines, ...)
  if (!is.null(labels)) {
    last <- ncol(beta)
    side <- if (along$values[last] < along$values[1]) 2 else 4 # left, or right
    graphics::text(along$values[last], beta[, last], labels, pos = side, offset = 0.2, cex = 0.6)
  }
}

# Writes above each tick the number of nonzeros at the nearest point of the path.
draw_counts <- function(along, counts) {
  ticks <- graphics::axTicks(1)
  nearest <- vapply(ticks, function(tick) which.min(abs(along - tick)), 0L)
  graphics::axis(3, at = ticks, labels = counts[nearest], tick = FALSE, line = -0.7)
}
