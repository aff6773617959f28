# processx takes over the signal by which mclapply() learns that a fork has ended.
# Unless it passes that on, forks are never collected, and R stalls and complains
# as it quits. processx reads the setting once, as it is loaded.
.onLoad <- function(libname, pkgname) {
  if (!nzchar(Sys.getenv("PROCESSX_NOTIFY_OLD_SIGCHLD"))) {
    Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
    on.exit(Sys.unsetenv("PROCESSX_NOTIFY_OLD_SIGCHLD"))
  }
  loadNamespace("processx")
}
