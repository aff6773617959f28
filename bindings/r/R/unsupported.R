# The arguments of glmnet that dass cannot honour. Each has the reason, and the
# value that is accepted all the same because it asks for nothing.
unsupported <- list(
  standardize.response = list(accepted = FALSE, why = "scale the columns of `y` beforehand"),
  relax = list(accepted = FALSE, why = "there is no relaxed lasso"),
  gamma = list(why = "there is no relaxed lasso"),
  alignment = list(accepted = "lambda", why = "every fold is fitted at the same values of lambda"),
  grouped = list(accepted = TRUE, why = "the standard error is always taken over folds"),
  keep = list(accepted = FALSE, why = "held-out predictions are not kept, but `foldid` always is"),
  exact = list(accepted = FALSE, why = "fit again with those values as `lambda`")
)

# These steer glmnet's algorithm and leave its model as it is, so a script may keep them.
without_effect <- c("maxit", "type.gaussian", "type.logistic")

# Refuses whatever a function got in its dots, unless it asks for nothing.
refuse_extras <- function(...) {
  extras <- list(...)
  if (sum(nzchar(names(extras))) < length(extras)) {
    refuse("there are too many arguments without a name")
  }
  for (name in setdiff(names(extras), without_effect)) {
    known <- unsupported[[name]]
    if (is.null(known)) {
      refuse("there is no argument `%s`", name)
    }
    if (!identical(extras[[name]], known$accepted)) {
      refuse("`%s` is not supported: %s", name, known$why)
    }
  }
}
