# Prints, as JSON, the real data on which dass is held against glmnet. They come
# from the R packages MASS (Venables and Ripley; GPL-2 or GPL-3) and survival
# (Therneau; LGPL-2 or later), whose manuals give the sources below.
library(jsonlite)

# A category becomes a 0/1 column for each level but the first.
options(contrasts = c("contr.treatment", "contr.treatment"))
design <- function(formula, data) unname(model.matrix(formula, data)[, -1])

# Baxter, Coutts and Ross (1980), Applications of linear models in motor insurance.
insurance <- MASS::Insurance
# Kalbfleisch and Prentice (1980), The Statistical Analysis of Failure Time Data.
veteran <- survival::veteran
# Loprinzi and others (1994), for the North Central Cancer Treatment Group. Complete rows only.
lung <- na.omit(survival::lung[names(survival::lung) != "inst"])
# Hosmer and Lemeshow (1989), Applied Logistic Regression.
births <- MASS::birthwt
mothers <- design(~ age + lwt + factor(race) + smoke + ptl + ht + ui + ftv, births)
# B. German's fragments of glass, from Venables and Ripley (2002), Modern Applied Statistics with S.
# One class of six is left out: with an even number, the ungrouped lasso has many minima.
glass <- droplevels(subset(MASS::fgl, type != "Tabl"))

# y has a row for each task.
tables <- list(
  insurance = list(
    family = unbox("poisson"), x = design(~ District + Group + Age, insurance),
    y = rbind(insurance$Claims), offset = log(insurance$Holders)
  ),
  veteran = list(
    family = unbox("cox"), x = design(~ trt + celltype + karno + diagtime + age + prior, veteran),
    y = rbind(veteran$status), times = veteran$time
  ),
  lung = list(
    family = unbox("cox"), x = design(~ . - time - status, lung),
    y = rbind(lung$status - 1), times = lung$time
  ),
  karnofsky = list(
    family = unbox("mgaussian"), x = design(~ age + sex + ph.ecog + meal.cal + wt.loss, lung),
    y = rbind(lung$ph.karno, lung$pat.karno) / 10
  ),
  birthweight = list(family = unbox("gaussian"), x = mothers, y = rbind(births$bwt) / 1000),
  underweight = list(family = unbox("binomial"), x = mothers, y = rbind(births$low)),
  # The oxides sum to nearly 100, and with all of them glmnet takes minutes to converge.
  glass = list(
    family = unbox("multinomial"), x = design(~ RI + Na + Mg + Al + Si + Fe, glass),
    y = rbind(as.integer(glass$type) - 1)
  )
)
writeLines(toJSON(tables, digits = NA))
