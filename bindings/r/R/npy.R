# NumPy's .npy format: a short header, and then the values as R holds them.

# Values are written so many at a time, so that a matrix is never copied whole.
npy_block <- 2^17

# The format pads its header to a multiple of this many bytes.
npy_alignment <- 64

little_endian <- function(number, bytes) as.raw(number %/% 256^(seq_len(bytes) - 1) %% 256)

# `values` is a vector or matrix of doubles, integers or logicals, or raw bytes for one string.
npy_header <- function(values) {
  type <- if (is.double(values)) "<f8" else "<i4"
  shape <- if (is.matrix(values)) dim(values) else length(values)
  if (is.raw(values)) {
    type <- paste0("|S", length(values))
    shape <- 1
  }
  fields <- sprintf(
    "{'descr': '%s', 'fortran_order': True, 'shape': (%s), }",
    type, paste(sprintf("%.0f,", shape), collapse = " ")
  )
  signature <- c(as.raw(0x93), charToRaw("NUMPY"), as.raw(c(1, 0)))
  length_bytes <- 2
  unpadded <- length(signature) + length_bytes + nchar(fields) + nchar("\n")
  text <- paste0(fields, strrep(" ", -unpadded %% npy_alignment), "\n")
  c(signature, little_endian(nchar(text), length_bytes), charToRaw(text))
}

npy_size <- function(values) {
  width <- switch(typeof(values), double = 8, raw = 1, 4)
  length(npy_header(values)) + width * length(values)
}

put_npy <- function(values, connection) {
  writeBin(npy_header(values), connection)
  for (block in seq_len(ceiling(length(values) / npy_block))) {
    first <- (block - 1) * npy_block + 1
    last <- min(block * npy_block, length(values))
    writeBin(as.vector(values[first:last]), connection, endian = "little")
  }
}

# Calls `put` with a connection to a new file, and returns the file's path. R
# only warns of a write that fails, as on a full disk.
write_binary <- function(path, put) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  tryCatch(put(connection), warning = function(problem) {
    refuse(
      "cannot write in %s (%s); free some space, or start R with another TMPDIR",
      tempdir(), conditionMessage(problem)
    )
  })
  path
}

write_npy <- function(values, path) {
  write_binary(path, function(connection) put_npy(values, connection))
}
