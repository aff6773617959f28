# Errors and warnings have classes of their own. They carry no call, since that
# would name a function which the caller has never seen.

refuse <- function(format, ...) {
  stop(errorCondition(sprintf(format, ...), class = "dass_error"))
}

caution <- function(format, ..., class = NULL) {
  warning(warningCondition(sprintf(format, ...), class = c(class, "dass_warning")))
}

quoted <- function(words) paste0('"', words, '"', collapse = ", ")
