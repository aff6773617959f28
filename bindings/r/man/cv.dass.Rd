\name{cv.dass}
\alias{cv.dass}
\title{Choose lambda by cross-validation}
\description{
Fits a path on all rows, and then scores its values of lambda on held-out folds.
The arguments and their defaults are those of \code{cv.glmnet}.
}
\usage{
cv.dass(x, y = NULL, weights = NULL, offset = NULL, lambda = NULL,
        type.measure = "default", nfolds = 10, foldid = NULL, parallel = FALSE, ...)
}
\arguments{
\item{x, y, weights, offset, lambda}{As for \code{\link{dass}}. A matrix of class counts
  is scored as the trials that it counts.}
\item{type.measure}{\code{"deviance"}; \code{"mse"} or \code{"mae"}, but for Cox's model;
  \code{"class"} for classes; \code{"auc"} for two of them; \code{"C"} for Cox's model.
  The default is \code{"mse"} for the Gaussian families, and otherwise \code{"deviance"}.}
\item{nfolds}{The number of random folds, which follow \code{\link{set.seed}}.}
\item{foldid}{Each row's fold, in place of random ones.}
\item{parallel}{Folds share the cores of \code{workers} whatever this is, and need no backend.}
\item{\dots}{Other arguments of \code{\link{dass}}.}
}
\value{
An object of class \code{"cv.dass"}.
\item{lambda, nzero}{The grid, and the number of nonzeros at each value.}
\item{cvm, cvsd, cvlo, cvup}{The mean of the measure, its standard error, and the mean less and plus that.}
\item{lambda.min, lambda.1se, index}{The best lambda; the largest within one standard
  error of it; and their places in the grid.}
\item{name}{The measure.}
\item{glmnet.fit}{The path on all rows, of class \code{"dass"}, under the name that scripts expect.}
\item{foldid}{Each row's fold.}
\item{uncertified}{How many solutions were not certified. Any gives a warning.}
}
\seealso{\code{\link{predict.cv.dass}}, \code{\link{plot.cv.dass}}}
\examples{
x <- as.matrix(iris[51:150, 1:4])
cv <- cv.dass(x, iris$Species[51:150], family = "binomial", type.measure = "class", nfolds = 5)
cv
predict(cv, x[c(1, 100), ], s = "lambda.min", type = "class")
}
