library(testthat)
library(dass)

test_check("dass")
