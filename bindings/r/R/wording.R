# Rewording what the commands say, for someone who called R.

# The argument that stands for each flag.
argument_of <- c(
  "--memory" = "memory", "--workers" = "workers", "--tol" = "thresh", "--l1-ratio" = "alpha",
  "--ratio" = "lambda.min.ratio", "--grid" = "nlambda", "--lambdas" = "lambda",
  "--weights" = "weights", "--offset" = "offset", "--penalty-factors" = "penalty.factor",
  "--intercept" = "intercept", "--standardize" = "standardize",
  "--loss" = "family", "--fold-ids" = "foldid", "--folds" = "nfolds", "--measure" = "type.measure",
  "--delta" = "delta", "--lower" = "lower.limits", "--upper" = "upper.limits"
)

# Advice that only a user of the commands can follow.
advice_for_commands <- "[;,] (or )?((pass|give|use|choose) )?--(missing|positive|select)[^\n]*"

in_callers_terms <- function(lines, workspace) {
  text <- paste(sub("^((dass|ingest): )?(target 1: )?", "", lines), collapse = "\n")
  text <- gsub(advice_for_commands, "", text)
  own_file <- sprintf("\\Q%s\\E[/\\\\]([a-z.]+)\\.[a-z]+", workspace$folder)
  text <- gsub(own_file, "`\\1`", text, perl = TRUE)
  text <- gsub("--memory ([0-9.]+[A-Za-z]+)", '`memory = "\\1"`', text)
  text <- gsub("--loss squared", "--loss gaussian", text, fixed = TRUE)
  text <- gsub("--loss logistic", "--loss binomial", text, fixed = TRUE)
  text <- gsub("--loss ([a-z]+)", '`family = "\\1"`', text)
  for (flag in names(argument_of)) {
    text <- gsub(paste0(flag, "\\b"), sprintf("`%s`", argument_of[[flag]]), text)
  }
  text
}
