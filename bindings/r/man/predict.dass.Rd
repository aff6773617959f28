\name{predict.dass}
\alias{predict.dass}
\alias{predict.cv.dass}
\alias{coef.dass}
\alias{coef.cv.dass}
\title{Predictions and coefficients}
\description{Applies a fit to new rows, or returns its coefficients, at any lambda.}
\usage{
\method{predict}{dass}(object, newx, s = NULL,
        type = c("link", "response", "coefficients", "nonzero", "class"),
        newoffset = NULL, memory = NULL, workers = NULL, ...)
\method{predict}{cv.dass}(object, newx, s = c("lambda.1se", "lambda.min"), ...)
\method{coef}{dass}(object, s = NULL, ...)
\method{coef}{cv.dass}(object, s = c("lambda.1se", "lambda.min"), ...)
}
\arguments{
\item{object}{A result of \code{\link{dass}} or \code{\link{cv.dass}}.}
\item{newx}{A matrix, dense or sparse, whose columns are matched by position; or the
  path of a store, whose features are matched by name if both sides have names.}
\item{s}{Values of lambda; by default, all of a path's. Between two of those the
  coefficients are interpolated, and so not certified. Beyond an end, they are that end's.}
\item{type}{\code{"link"} is the linear predictor. \code{"response"} is the mean, the
  probability or the relative risk. \code{"class"} is the likeliest class.
  \code{"nonzero"} lists the columns in use.}
\item{newoffset}{The offset of the new rows, if the fit had one.}
\item{memory, workers}{As for \code{\link{dass}}, where a command is run.}
\item{\dots}{Arguments for \code{predict.dass}. \code{exact = TRUE} is an error: fit
  again with \code{lambda = s}.}
}
\value{
Predictions are a matrix of rows by lambdas, or for several classes or responses an
array of rows by those by lambdas. Coefficients are a sparse matrix, or a list with
one for each class or response. Of a store's features, only those that the path uses are named.
}
\examples{
x <- as.matrix(mtcars[, -1])
fit <- dass(x, mtcars$mpg)
predict(fit, x[1:3, ], s = c(1, 0.1))
predict(fit, s = 1, type = "nonzero")
}
