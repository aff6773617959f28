# A family is described once, here.
#
#   flags     choose its loss.
#   read      turns `y` into a response, as in response.R.
#   mean      turns linear predictors, of rows x outputs x lambdas, into type = "response".
#   measures  are those of cv.dass, with the default first.
#   level     says when a path has levelled off, so that it ends where glmnet's does: see
#             has_levelled_off().
#
# A family is `quadratic` if its loss is a sum of squares, and `multiple` if it
# has several outputs.
families <- function() {
  list(
    gaussian = list(
      flags = "--loss=squared", read = numeric_response, mean = identity, quadratic = TRUE,
      measures = c("mse", "deviance", "mae"), deviance = "Mean squared error",
      level = list(steps = 1, gain = 1e-5, of = "explained", most = 0.999)
    ),
    binomial = list(
      flags = "--loss=logistic", read = two_class_response, mean = stats::plogis,
      measures = c("deviance", "class", "auc", "mse", "mae"), deviance = "Binomial deviance",
      level = list(steps = 1, gain = 1e-5, of = "null", most = 0.999)
    ),
    poisson = list(
      flags = "--loss=poisson", read = count_response, mean = exp,
      measures = c("deviance", "mse", "mae"), deviance = "Poisson deviance",
      level = list(steps = 4, gain = 1e-4, of = "explained", most = 0.999)
    ),
    multinomial = list(
      flags = "--loss=multinomial", read = class_response, mean = softmax, multiple = TRUE,
      measures = c("deviance", "class", "mse", "mae"), deviance = "Multinomial deviance",
      level = list(steps = 1, gain = 1e-5, of = "null", most = 0.999)
    ),
    cox = list(
      flags = c("--loss=cox", "--time=time", "--event=status"), read = survival_response,
      mean = exp, no_intercept = TRUE,
      measures = c("deviance", "C"), deviance = "Cox deviance",
      level = list(steps = 4, gain = 1e-3, of = "explained", most = 0.99)
    ),
    mgaussian = list(
      flags = c("--loss=squared", "--multitask"), read = tasks_response, mean = identity,
      quadratic = TRUE, multiple = TRUE,
      measures = c("mse", "deviance", "mae"), deviance = "Mean squared error",
      level = list(steps = 1, gain = 1e-5, of = "left", most = 0.999)
    ),
    huber = list(
      flags = "--loss=huber", read = numeric_response, mean = identity,
      measures = c("deviance", "mse", "mae"), deviance = "Huber deviance",
      level = list(steps = 1, gain = 1e-5, of = "explained", most = 0.999)
    )
  )
}

find_family <- function(name) {
  if (is.function(name) || inherits(name, "family")) {
    refuse("`family` must be a name and not an object: one of %s", quoted(names(families())))
  }
  name <- check_choice(name, "family", names(families()))
  usual <- list(name = name, quadratic = FALSE, multiple = FALSE, no_intercept = FALSE)
  utils::modifyList(usual, families()[[name]])
}

# p_k = exp(z_k - m) / sum_j exp(z_j - m), where m = max_j z_j keeps it from overflowing.
softmax <- function(link) {
  by_class <- asplit(link, 2)
  largest <- Reduce(pmax, by_class)
  odds <- exp(sweep(link, c(1, 3), largest))
  sweep(odds, c(1, 3), Reduce(`+`, asplit(odds, 2)), "/")
}
