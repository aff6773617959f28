dass <- function(x, y = NULL,
                 family = c("gaussian", "binomial", "poisson", "multinomial", "cox", "mgaussian", "huber"),
                 weights = NULL, offset = NULL, alpha = 1, nlambda = 100,
                 lambda.min.ratio = NULL, lambda = NULL, standardize = TRUE, intercept = TRUE,
                 thresh = 1e-7, dfmax = NULL, pmax = NULL, exclude = NULL, penalty.factor = NULL,
                 lower.limits = -Inf, upper.limits = Inf,
                 type.multinomial = c("ungrouped", "grouped"), trace.it = 0,
                 memory = NULL, workers = NULL, ..., delta = NULL) {
  refuse_extras(...)
  arguments <- as.list(environment())
  workspace <- open_workspace(memory, workers, trace.it)
  on.exit(close_workspace(workspace))
  problem <- state_problem(arguments, workspace)
  fit_path(problem, plan_schedule(problem), match.call())
}

# Returns the arguments that dass() would see in the same call, defaults included.
dass_arguments <- function(...) {
  refuse_extras(...)
  as.list(environment())
}
formals(dass_arguments) <- formals(dass)

deviance.dass <- function(object, ...) (1 - object$dev.ratio) * object$nulldev
