# Errors and warnings have classes of their own. They carry no call, since that
# would name a function which the caller has never seen.

refuse <- function(format, ...) {
  stop(errorCondition(sprintf(format, ...), class = "dass_error"))
}

# Signals a failure as `--json` gives it. Its code makes a class, and its members are the condition's.
refuse_for_command <- function(failure, workspace) {
  failure$message <- in_callers_terms(failure$message, workspace)
  class <- c(paste0("dass_", failure$code, "_error"), "dass_error")
  stop(do.call(errorCondition, c(failure, list(class = class))))
}

caution <- function(format, ..., class = NULL) {
  warning(warningCondition(sprintf(format, ...), class = c(class, "dass_warning")))
}

quoted <- function(words) paste0('"', words, '"', collapse = ", ")
