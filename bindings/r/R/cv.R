# For each `type.measure`: the command's name for it, its label, and the power of y's unit in it.
measures <- list(
  mse = list(flag = "mse", label = "Mean squared error", power = 2),
  mae = list(flag = "mae", label = "Mean absolute error", power = 1),
  deviance = list(flag = "deviance", power = 2),
  class = list(flag = "class", label = "Share misclassified", power = 0),
  auc = list(flag = "auc", label = "AUC", power = 0),
  C = list(flag = "c-index", label = "C-index", power = 0)
)

cv.dass <- function(x, y = NULL, weights = NULL, offset = NULL, lambda = NULL,
                    type.measure = "default", nfolds = 10, foldid = NULL, parallel = FALSE, ...) {
  arguments <- dass_arguments(x, y, weights = weights, offset = offset, lambda = lambda, ...)
  check_flag(parallel, "parallel") # folds share the cores either way
  if (is.function(arguments$exclude)) {
    refuse("`exclude` is not supported as a function here, where it would see the held-out rows")
  }
  measure <- read_measure(type.measure, find_family(arguments$family))
  workspace <- open_workspace(arguments$memory, arguments$workers, arguments$trace.it)
  on.exit(close_workspace(workspace))
  problem <- state_problem(arguments, workspace)
  foldid <- read_folds(foldid, nfolds, problem$design$rows)
  schedule <- plan_schedule(problem)
  call <- match.call()
  # The path on all rows comes first, since it decides where the grid ends.
  fit <- fit_path(problem, schedule, path_call(call))
  curve <- score_folds(problem, schedule, fit$lambda, foldid, measure)
  structure(c(curve, list(
    nzero = stats::setNames(count_nonzero(fit), paste0("s", seq_along(fit$lambda) - 1)),
    name = stats::setNames(measure$label, measure$name),
    glmnet.fit = fit, foldid = foldid, call = call
  )), class = "cv.dass")
}

read_measure <- function(name, family) {
  name <- check_choice(name, "type.measure", c("default", names(measures)))
  if (name == "default") {
    name <- family$measures[1]
  }
  if (!name %in% family$measures) {
    refuse('`type.measure` must be one of %s for family = "%s"', quoted(family$measures), family$name)
  }
  utils::modifyList(list(name = name, label = family$deviance), measures[[name]])
}

read_folds <- function(foldid, nfolds, rows) {
  if (is.null(foldid)) {
    # After the same set.seed(), these are the folds of cv.glmnet.
    return(sample(rep_len(seq_len(check_count(nfolds, "nfolds", 2, rows)), rows)))
  }
  check_rows(foldid, "foldid", rows)
  check_complete(foldid, "foldid")
  if (length(unique(foldid)) < 2) {
    refuse("`foldid` must name two folds or more")
  }
  foldid
}

# Returns the call of dass() that fits the path of a call of cv.dass().
path_call <- function(call) {
  call[[1]] <- quote(dass)
  call[!names(call) %in% c("type.measure", "nfolds", "foldid", "parallel")]
}

# Without groups, glmnet counts the nonzeros of the median class.
count_nonzero <- function(fit) {
  if (fit$grouped) fit$df else ceiling(apply(fit$dfmat, 2, stats::median))
}

score_folds <- function(problem, schedule, lambda, foldid, measure) {
  if (length(unique(lambda)) < 2) {
    refuse("cross-validation needs two values of `lambda` or more")
  }
  workspace <- problem$workspace
  folds <- as.integer(factor(foldid))
  if (!is.null(problem$row)) {
    folds <- folds[problem$row]
  }
  line <- ask_dass(workspace, c(
    "cv", problem$arguments, schedule_flags(problem, schedule, lambda),
    option("fold-ids", hand_over(folds, "foldid", workspace)), option("measure", measure$flag)
  ))
  result <- read_summary(jsonlite::parse_json(split_result(line)$rest), workspace)
  pass_on_warnings(list(result), workspace)
  if (result$uncertified > 0) {
    caution(
      "%d solutions in the cross-validation are not certified; raise `thresh` or `memory`",
      result$uncertified, class = "dass_uncertified"
    )
  }
  place <- fitted_place(lambda, schedule)
  unit <- schedule$norm^measure$power
  cvm <- unit * unlist(result$mean_loss)[place]
  cvsd <- unit * unlist(result$std_error)[place]
  chosen <- match(c(result$lambda_min, result$lambda_1se), unlist(result$lambdas)[place])
  list(
    lambda = lambda, cvm = cvm, cvsd = cvsd, cvup = cvm + cvsd, cvlo = cvm - cvsd,
    lambda.min = lambda[chosen[1]], lambda.1se = lambda[chosen[2]],
    index = matrix(chosen, dimnames = list(c("min", "1se"), "Lambda")),
    uncertified = result$uncertified
  )
}
