# Following a path as the command solves it, and ending it where glmnet would.

# glmnet's grid has at least so many values before it may end early.
least_path <- 5

# Returns the `results` along a path, and the JSON `objects` of a store's features that it uses.
follow_path <- function(problem, schedule) {
  results <- list()
  explained <- numeric()
  entered <- integer()
  objects <- character()
  take <- function(line) {
    result <- parse_result(line, problem$workspace)
    check_something_to_fit(result)
    is_new <- !result$features %in% entered
    if (length(entered) + sum(is_new) > problem$grid$pmax) {
      report_pmax(problem$grid$pmax, length(results))
      return(FALSE)
    }
    entered <<- c(entered, result$features[is_new])
    if (any(is_new) && is.null(problem$design$matrix)) {
      objects <<- c(objects, coefficient_objects(result, is_new))
    }
    result$text <- NULL
    results[[length(results) + 1]] <<- result
    explained <<- c(explained, deviance_explained(result, problem))
    if (problem$workspace$trace) {
      message(sprintf(
        "lambda %d: %.4g, %d nonzero, gap %.0e",
        length(results), result$lambda / schedule$unit, length(result$features), result$relative_gap
      ))
    }
    length(result$features) <= problem$grid$dfmax && !has_levelled_off(explained, problem)
  }
  flags <- schedule_flags(problem, schedule, schedule$lambda)
  run_command(problem$workspace, "dass", c("path", problem$arguments, flags), take)
  list(results = results, objects = objects)
}

check_something_to_fit <- function(result) {
  if (result$null_deviance == 0) {
    refuse("`y`, less any `offset`, is constant, which leaves nothing to fit")
  }
  if (result$lambda == 0) {
    refuse("no column of `x` varies with `y`, so there is no grid of `lambda`")
  }
}

report_pmax <- function(pmax, fitted) {
  if (fitted == 0) {
    refuse("the first lambda already uses more than `pmax` = %d columns; raise it", pmax)
  }
  caution("the path ends after %d values of lambda, at `pmax` = %d columns", fitted, pmax)
}

deviance_explained <- function(result, problem) {
  (result$null_deviance - result$deviance) / (result$null_deviance - problem$saturated)
}

# A path on the usual grid ends when the share of deviance that it explains is
# over the family's `most`, or has grown in so many `steps` by less than `gain` `of`
# the null deviance, of the deviance explained, or of the deviance left.
has_levelled_off <- function(explained, problem) {
  count <- length(explained)
  if (!is.null(problem$grid$lambda) || count < least_path) {
    return(FALSE)
  }
  level <- problem$family$level
  last <- explained[count]
  gain <- last - explained[count - level$steps]
  enough <- level$gain * switch(level$of, null = 1, explained = last, left = 1 - last)
  # Under a sign constraint, a stretch without gain may be followed by more.
  isTRUE(last > level$most || gain < enough && !problem$limits$fixes_sign)
}
