# Pivotal sampling in R. The client needs the package jsonlite.
#   exact-round test --family k-of-n --coins --command "Rscript pivotal.R"
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(folder, "exact_round.R")) # exact-round client r > exact_round.R

serve(function(given, coin, watch) {
  x <- given$x
  i <- 1
  for (j in seq_along(x)[-1]) {
    high <- min(x[i] + x[j], 1)
    low <- x[i] + x[j] - high
    first <- high > low && coin((x[i] - low) / (high - low))
    x[c(i, j)] <- if (first) c(high, low) else c(low, high)
    if (first == (high == 1)) i <- j
  }
  round(x)
})
