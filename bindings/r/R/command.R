# Running the commands as child processes.

# How long to wait for a child before looking at its output again. Its exit ends the wait.
poll_milliseconds <- 50

# The exit statuses of work that was done: all certified, or not.
finished_statuses <- c(0, 3)

# A workspace is what the commands of one call share: a folder for every
# temporary file, and the limits. Whoever opens it must close it.
open_workspace <- function(memory, workers, trace = FALSE) {
  if (is.numeric(memory)) {
    memory <- sprintf("%.0fB", memory)
  }
  if (!is.null(memory) && (!is.character(memory) || length(memory) != 1)) {
    refuse('`memory` must be a size such as "512MiB", or a number of bytes')
  }
  if (!is.null(workers)) {
    check_count(workers, "workers", 1)
  }
  workspace <- list(
    limits = c(option("memory", memory), option("workers", workers)),
    trace = check_flag(trace, "trace.it"),
    folder = tempfile("dass-", tmpdir = tempdir(check = TRUE))
  )
  dir.create(workspace$folder)
  workspace
}

close_workspace <- function(workspace) unlink(workspace$folder, recursive = TRUE)

# A file is named after the argument that it holds, so that an error can name that instead.
workspace_file <- function(workspace, name) file.path(workspace$folder, name)

exact_text <- function(numbers) sprintf("%.17g", numbers)

# Returns a command's flag: without a value for TRUE, and none for FALSE or NULL.
option <- function(name, value) {
  if (is.null(value) || isFALSE(value)) {
    return(NULL)
  }
  if (isTRUE(value)) {
    return(paste0("--", name))
  }
  paste0("--", name, "=", if (is.numeric(value)) exact_text(value) else value)
}

# Returns a function that puts the state of R's random numbers back as it is now.
seed_restorer <- function() {
  seed <- globalenv()$.Random.seed
  function() {
    suppressWarnings(rm(".Random.seed", envir = globalenv()))
    if (!is.null(seed)) {
      assign(".Random.seed", seed, envir = globalenv())
    }
  }
}

# Standard error is a pipe so that, if R is killed, the child's next line of progress ends it.
start_command <- function(workspace, command, arguments, output) {
  # processx draws random numbers to name a child, which would shift the caller's.
  restore_seed <- seed_restorer()
  on.exit(restore_seed())
  tryCatch(
    processx::process$new(
      command, c(arguments, "--json", workspace$limits),
      stdout = output, stderr = "|", encoding = "UTF-8",
      env = c("current", TMPDIR = workspace$folder)
    ),
    error = function(problem) {
      if (nzchar(Sys.which(command))) {
        stop(problem)
      }
      refuse(
        "the command `%s` is not on the PATH; run `make install` in a clone of dass, %s",
        command, "and add the folder bin of `go env GOPATH` to the PATH"
      )
    }
  )
}

# Hands `take` the whole lines that have arrived, until it returns FALSE. Returns whether it never did.
take_lines <- function(connection, take) {
  # All are read at once: R 4.2 drops what it has buffered between two reads of a growing file.
  for (line in readLines(connection, encoding = "UTF-8")) {
    if (!take(line)) {
      return(FALSE)
    }
  }
  TRUE
}

# Runs a command, and hands any `take` each line of its JSON as it comes. The
# command is stopped if `take` returns FALSE, and by any error or interrupt.
# Returns the lines of its standard error.
run_command <- function(workspace, command, arguments, take = NULL) {
  output <- workspace_file(workspace, "output")
  # An interrupt between these two steps would leave the child running.
  suspendInterrupts({
    child <- start_command(workspace, command, arguments, output)
    on.exit(child$kill())
  })
  connection <- file(output, "r", blocking = FALSE)
  on.exit(close(connection), add = TRUE)
  said <- character()
  running <- TRUE
  while (running) {
    child$wait(poll_milliseconds)
    running <- child$is_alive()
    lines <- if (running) child$read_error_lines() else child$read_all_error_lines()
    if (workspace$trace && !all(is_failure(lines))) {
      message(in_callers_terms(lines[!is_failure(lines)], workspace))
    }
    said <- c(said, lines)
    if (!is.null(take) && !take_lines(connection, take)) {
      return(said)
    }
  }
  if (!child$get_exit_status() %in% finished_statuses) {
    report_failure(command, child$get_exit_status(), said, workspace)
  }
  said
}

is_failure <- function(lines) startsWith(lines, '{"error":')

report_failure <- function(command, status, said, workspace) {
  if (status < 0) {
    refuse("`%s` was ended by signal %d", command, -status)
  }
  if (!any(is_failure(said))) {
    refuse("`%s` ended with status %d\n%s", command, status, in_callers_terms(said, workspace))
  }
  refuse_for_command(jsonlite::parse_json(said[is_failure(said)][1])$error, workspace)
}

# Returns the only line that dass prints for these arguments.
ask_dass <- function(workspace, arguments) {
  run_command(workspace, "dass", arguments)
  readLines(workspace_file(workspace, "output"), encoding = "UTF-8")
}
