\name{dass}
\alias{dass}
\alias{deviance.dass}
\title{Fit a lasso or elastic-net path}
\description{
Fits a penalised regression at a sequence of values of lambda, and certifies each
solution by its duality gap. The arguments and their defaults are those of
\code{glmnet}. The commands \command{ingest} and \command{dass} do the work, and
must be on the \env{PATH}.
}
\usage{
dass(x, y = NULL,
     family = c("gaussian", "binomial", "poisson", "multinomial", "cox", "mgaussian", "huber"),
     weights = NULL, offset = NULL, alpha = 1, nlambda = 100,
     lambda.min.ratio = NULL, lambda = NULL, standardize = TRUE, intercept = TRUE,
     thresh = 1e-7, dfmax = NULL, pmax = NULL, exclude = NULL, penalty.factor = NULL,
     lower.limits = -Inf, upper.limits = Inf,
     type.multinomial = c("ungrouped", "grouped"), trace.it = 0,
     memory = NULL, workers = NULL, ..., delta = NULL)

\method{deviance}{dass}(object, ...)
}
\arguments{
\item{x}{A matrix or data frame of numbers, a sparse matrix, or the path of a store
  that \command{ingest} has made. A store never enters R's memory.}
\item{y}{The response: numbers for \code{"gaussian"}, \code{"huber"} and \code{"poisson"}; labels, or
  a matrix with a column of counts for each class, for \code{"binomial"} and
  \code{"multinomial"}; a right-censored \code{Surv} object, or the columns
  \code{time} and \code{status}, for \code{"cox"}; a matrix for \code{"mgaussian"}.
  \code{NULL} takes a store's own response.}
\item{family}{The model's name. Cox's model uses Breslow's ties.}
\item{delta}{For \code{"huber"}, which needs it: a residual \eqn{r} costs \eqn{r^2/2} up to this
  size, in the units of \code{y}, and grows linearly beyond. The deviance is twice that cost.}
\item{weights}{A weight for each row. Only their proportions matter.}
\item{offset}{A term of the linear predictor that is known, for each row; a matrix
  for \code{"mgaussian"}. Not for \code{"multinomial"}.}
\item{alpha}{The lasso's share of the penalty: 1 is the lasso, and 0 is ridge.}
\item{nlambda, lambda.min.ratio}{The length of the usual grid, and its end as a share
  of its start: by default 0.01 with fewer rows than columns, and otherwise 0.0001.
  The path ends early once the deviance levels off.}
\item{lambda}{Values above 0 to use in place of that grid.}
\item{standardize}{Whether to penalise as if the columns had unit variance.
  Coefficients are on the original scale either way.}
\item{intercept}{Whether to fit one. Cox's model has none.}
\item{thresh}{A solution is certified when its duality gap is at most this share of
  the null model's objective.}
\item{dfmax}{The path ends with the first solution that has more nonzeros than this.}
\item{pmax}{The path ends, with a warning, before it has used more columns than this in
  all. The default is \code{2 * dfmax + 20}.}
\item{exclude}{The numbers of columns to leave out, or a function of \code{x}, \code{y}
  and \code{weights} that returns them.}
\item{penalty.factor}{A factor for each column's penalty, rescaled to a mean of 1. A
  column is unpenalised at 0, and left out at \code{Inf}.}
\item{lower.limits, upper.limits}{Bounds on the coefficients, on the original scale, with
  \code{lower.limits <= 0 <= upper.limits}: one number, or one for each column.}
\item{type.multinomial}{With \code{"grouped"}, a column is kept or dropped for all
  classes together.}
\item{trace.it}{Whether to report progress, as messages.}
\item{memory}{A cap on the resident size of the commands, such as \code{"512MiB"}, or a
  number of bytes. The default is a share of the machine's. R's own memory is not counted.}
\item{workers}{How many cores the commands use; by default, all.}
\item{object}{A fit.}
\item{\dots}{\code{maxit}, \code{type.gaussian} and \code{type.logistic} have no effect.
  Any other argument of \code{glmnet} is an error that says why.}
}
\value{
An object of class \code{"dass"}, which can be saved and needs no file.
\item{lambda}{The values that were fitted, in descending order.}
\item{a0, beta}{The intercepts, and a sparse matrix with a column for each lambda. With
  several classes or responses, a matrix and a list of matrices.}
\item{df, dfmat}{The number of columns in use at each lambda; and that for each class or response.}
\item{dev.ratio, nulldev}{The share of deviance explained, and the null model's deviance.}
\item{gap}{How far at most each solution's objective, a mean over rows, is above its minimum.}
\item{relative.gap}{The gap in the units of \code{thresh}.}
\item{status}{\code{"converged"} for each certified solution. Any other gives a warning
  of class \code{"dass_uncertified"}.}
\item{features}{A data frame of the columns that the path uses, with any names, and a
  store's scales and alleles.}

\code{deviance} returns the deviance at each lambda. Errors have the class \code{"dass_error"}.
One from a command also has its stable \code{code}, such as \code{"budget"}, and a class for that,
such as \code{"dass_budget_error"}. That one has \code{memory_needed}, a size to try in bytes.
}
\seealso{\code{\link{cv.dass}}, \code{\link{predict.dass}}, \code{\link{plot.dass}}}
\examples{
x <- as.matrix(mtcars[, -1])
fit <- dass(x, mtcars$mpg, nlambda = 10, memory = "64MiB")
fit
coef(fit, s = 1)
}
