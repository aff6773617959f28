# A design is `x` or `newx`: its `rows` and `features`, and either a `matrix` or
# the path of a `store`.

is_path <- function(x) is.character(x) && length(x) == 1 && is.null(dim(x))

read_design <- function(x, name, workspace) {
  if (is_path(x)) {
    return(store_design(x, name, workspace))
  }
  x <- as_numeric_matrix(x, name)
  if (any(dim(x) == 0)) {
    refuse("`%s` has %d rows and %d columns, expected some of each", name, nrow(x), ncol(x))
  }
  check_finite_matrix(x, name)
  list(matrix = x, rows = nrow(x), features = ncol(x), normalized = FALSE)
}

store_design <- function(path, name, workspace) {
  if (!dir.exists(path)) {
    refuse("`%s` names no store: %s is not a folder; the command `ingest` makes one", name, path)
  }
  path <- normalizePath(path)
  info <- jsonlite::parse_json(ask_dass(workspace, c("info", path)))
  list(
    store = path, rows = info$rows, features = info$features,
    normalized = info$normalized, has_response = info$has_response
  )
}

# Returns a base matrix or a dgCMatrix. Either of those is returned as it is.
as_numeric_matrix <- function(x, name) {
  if (methods::is(x, "sparseMatrix")) {
    x <- methods::as(x, "CsparseMatrix")
    x <- methods::as(x, "generalMatrix")
    return(methods::as(x, "dMatrix"))
  }
  if (!is.null(x) && length(dim(x)) <= 2) {
    x <- as.matrix(x)
  }
  if (!is.matrix(x) || !(is.numeric(x) || is.logical(x))) {
    refuse(
      "`%s` must be a matrix of numbers, a sparse matrix or the path of a store; %s",
      name, "model.matrix() turns factors and text into numbers"
    )
  }
  x
}

check_finite_matrix <- function(x, name) {
  values <- if (is.matrix(x)) x else x@x
  # Unlike is.finite(), min() and max() make nothing as large as the matrix.
  if (is.finite(min(values, 0)) && is.finite(max(values, 0))) {
    return(invisible())
  }
  at <- which(!is.finite(values))[1]
  place <- if (is.matrix(x)) arrayInd(at, dim(x)) else c(x@i[at] + 1, findInterval(at - 1, x@p))
  refuse(
    "`%s` is %s in row %d, column %d; fill it in, or leave the row out",
    name, values[at], place[1], place[2]
  )
}

constant_columns <- function(x) Filter(function(j) all(x[, j] == x[1, j]), seq_len(ncol(x)))

# Writes a matrix for the commands to read, and returns the file.
hand_over <- function(x, name, workspace) {
  if (is.atomic(x)) {
    return(write_npy(x, workspace_file(workspace, paste0(name, ".npy"))))
  }
  write_npz(x, workspace_file(workspace, paste0(name, ".npz")))
}

# Returns the path of a store that holds the design.
as_store <- function(design, workspace) {
  if (is.null(design$matrix)) {
    return(design$store)
  }
  file <- hand_over(design$matrix, "x", workspace)
  on.exit(unlink(file))
  store <- workspace_file(workspace, "x.store")
  # The row index repays its making only over many sparse targets.
  run_command(workspace, "ingest", c(file, store, "--features=columns", "--no-row-index"))
  store
}
