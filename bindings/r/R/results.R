# Parsing the commands' results. A path may hold millions of coefficients, so
# those are cut out of the JSON and scanned as plain numbers. A quote within a
# JSON string is escaped, so no feature's name can be taken for one of these marks.

coefficients_start <- '"coefficients":['
coefficient_start <- '{"feature":'

json_string <- '"(?:[^"\\\\]++|\\\\.)*+"'

# The bracket that closes an array of coefficients: its first character, or the
# first after a brace, once strings are skipped.
coefficients_end <- paste0("^\\]|", json_string, "(*SKIP)(*FAIL)|\\}\\K\\]")

# What is left of coefficients without this is their numbers and values, with commas between.
not_numbers <- paste(
  sprintf(',"(?!value")\\w+":(?:%s|[^,}]*+)', json_string), # any other member
  '"(?:feature|value)":',
  "[][{}]",
  sep = "|"
)

# Cuts a line at each array of coefficients. Returns the text inside each of those
# `arrays`, and the `rest` of the line, in which they are empty.
split_result <- function(line) {
  pieces <- strsplit(line, coefficients_start, fixed = TRUE)[[1]]
  tails <- pieces[-1]
  ends <- regexpr(coefficients_end, tails, perl = TRUE)
  list(
    arrays = substr(tails, 1, ends - 1),
    rest = paste(c(pieces[1], substr(tails, ends, nchar(tails))), collapse = coefficients_start)
  )
}

read_summary <- function(result, workspace) {
  if (result$status == "failed") {
    refuse_for_command(list(code = "target", message = result$error), workspace)
  }
  # The command leaves these out when they are 0.
  utils::modifyList(list(deviance = 0, null_deviance = 0), result)
}

# Returns a result whose `coefficients` are replaced by their `features`, their
# `values` as a matrix with a column for each feature, and their `text`.
parse_result <- function(line, workspace) {
  parts <- split_result(line)
  result <- read_summary(jsonlite::parse_json(parts$rest), workspace)
  result$intercept <- as.double(unlist(result$intercept))
  plain <- gsub(not_numbers, "", parts$arrays, perl = TRUE, useBytes = TRUE)
  numbers <- scan(text = plain, sep = ",", quiet = TRUE)
  numbers <- matrix(numbers, nrow = 1 + length(result$intercept))
  result$features <- as.integer(numbers[1, ])
  result$values <- numbers[-1, , drop = FALSE]
  result$text <- parts$arrays
  result
}

# Returns the JSON of the coefficients that `chosen` picks from a result.
coefficient_objects <- function(result, chosen) {
  pieces <- strsplit(result$text, coefficient_start, fixed = TRUE)[[1]][-1]
  paste0(coefficient_start, sub(",$", "", pieces[chosen]))
}

# Returns a data frame of all that those objects say of their features: names, scales, alleles.
describe_features <- function(objects) {
  if (length(objects) == 0) {
    return(data.frame(feature = integer()))
  }
  array <- paste0("[", paste(objects, collapse = ","), "]")
  features <- jsonlite::parse_json(array, simplifyVector = TRUE)
  features[order(features$feature), names(features) != "value", drop = FALSE]
}
