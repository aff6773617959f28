# SciPy's .npz format for a sparse matrix: a zip of .npy files, here without
# compression. The records are those of PKWARE's APPNOTE, section 4.3, always in
# their ZIP64 form so that size makes no difference.

# The version of the format that brought ZIP64.
zip_version <- 45

# A field of 32 bits that holds this has its value in the ZIP64 record.
zip_elsewhere <- 2^32 - 1

# Joins little-endian numbers, each given as c(value, bytes).
zip_fields <- function(...) {
  unlist(lapply(list(...), function(field) little_endian(field[1], field[2])))
}

# Returns the two headers of a member whose local one starts at `offset`.
zip_headers <- function(name, size, offset) {
  extra <- zip_fields(tag = c(1, 2), length = c(24, 2), c(size, 8), c(size, 8), c(offset, 8))
  # Base R has no CRC-32, and ingest takes 0 for a checksum that was not set.
  shared <- zip_fields(
    needs = c(zip_version, 2), flags = c(0, 2), method = c(0, 2), time = c(0, 4), crc = c(0, 4),
    packed = c(zip_elsewhere, 4), unpacked = c(zip_elsewhere, 4),
    name = c(nchar(name), 2), extra = c(length(extra), 2)
  )
  place <- zip_fields(
    comment = c(0, 2), disk = c(0, 2), attributes = c(0, 6), offset = c(zip_elsewhere, 4)
  )
  ending <- c(charToRaw(name), extra)
  list(
    local = c(charToRaw("PK\3\4"), shared, ending),
    central = c(charToRaw("PK\1\2"), little_endian(zip_version, 2), shared, place, ending)
  )
}

# Returns the records that follow a directory of `size` bytes at `offset`.
zip_end <- function(members, size, offset) {
  c(
    charToRaw("PK\6\6"),
    zip_fields(
      length = c(44, 8), made_by = c(zip_version, 2), needs = c(zip_version, 2), disks = c(0, 8),
      c(members, 8), c(members, 8), c(size, 8), c(offset, 8)
    ),
    charToRaw("PK\6\7"),
    zip_fields(disk = c(0, 4), c(offset + size, 8), disks = c(1, 4)),
    charToRaw("PK\5\6"),
    zip_fields(
      disks = c(0, 4), c(members, 2), c(members, 2), c(size, 4), offset = c(zip_elsewhere, 4),
      comment = c(0, 2)
    )
  )
}

put_zip <- function(arrays, connection) {
  directory <- raw()
  offset <- 0
  for (name in names(arrays)) {
    size <- npy_size(arrays[[name]])
    headers <- zip_headers(paste0(name, ".npy"), size, offset)
    writeBin(headers$local, connection)
    put_npy(arrays[[name]], connection)
    directory <- c(directory, headers$central)
    offset <- offset + length(headers$local) + size
  }
  writeBin(c(directory, zip_end(length(arrays), length(directory), offset)), connection)
}

# `x` is a dgCMatrix, whose slots are SciPy's CSC format as they stand.
write_npz <- function(x, path) {
  arrays <- list(format = charToRaw("csc"), shape = dim(x), indptr = x@p, indices = x@i, data = x@x)
  write_binary(path, function(connection) put_zip(arrays, connection))
}
