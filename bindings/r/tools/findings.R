# Fails if the log of R CMD check has an error, a warning or a note, but for the one
# which says that the License field names no licence.
findings <- tools::check_packages_in_dir_details(logs = commandArgs(trailingOnly = TRUE))
about_licence <- "^Non-standard license specification:\n[^\n]*\nStandardizable: FALSE$"
findings <- findings[findings$Status != "OK" & !grepl(about_licence, findings$Output), ]
print(findings)
quit(status = as.integer(nrow(findings) > 0))
