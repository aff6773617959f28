\name{plot.dass}
\alias{plot.dass}
\alias{plot.cv.dass}
\alias{print.dass}
\alias{print.cv.dass}
\title{Plot or print a fit}
\description{
\code{plot} draws a path's coefficients, or a cross-validation's curve with its
standard errors and the two chosen values of lambda. The numbers along the top count
nonzeros. \code{print} shows each lambda, or the two chosen, with its relative gap.
}
\usage{
\method{plot}{dass}(x, xvar = c("norm", "lambda", "dev"), label = FALSE,
     type.coef = c("coef", "2norm"), ...)
\method{plot}{cv.dass}(x, sign.lambda = 1, ...)
\method{print}{dass}(x, digits = max(3, getOption("digits") - 3), ...)
\method{print}{cv.dass}(x, digits = max(3, getOption("digits") - 3), ...)
}
\arguments{
\item{x}{A result of \code{\link{dass}} or \code{\link{cv.dass}}.}
\item{xvar}{The horizontal axis: the coefficients' L1 norm, the logarithm of lambda, or
  the share of deviance explained.}
\item{label}{Whether to write each column's number at the end of its line.}
\item{type.coef}{\code{"coef"} draws a plot for each class or response, and
  \code{"2norm"} one of each column's norm over them.}
\item{sign.lambda}{With -1, lambda falls from left to right.}
\item{digits}{How many significant digits to show.}
\item{\dots}{Graphical parameters, or arguments for printing a data frame.}
}
\value{\code{x}, invisibly.}
\examples{
cv <- cv.dass(as.matrix(mtcars[, -1]), mtcars$mpg, nfolds = 5)
plot(cv)
plot(cv$glmnet.fit, xvar = "lambda", label = TRUE)
}
