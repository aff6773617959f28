# Lints the R files that are named on the command line, by the package's .lintr.
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
options(lintr.linter_file = normalizePath(file.path(dirname(script), "..", ".lintr")))
found <- unlist(lapply(commandArgs(trailingOnly = TRUE), lintr::lint), recursive = FALSE)
invisible(lapply(found, print))
quit(status = as.integer(length(found) > 0))
