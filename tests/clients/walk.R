# See test_clients.py.
source(file.path(dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "exact_round.R"))

words <- strsplit(commandArgs(TRUE), ",")[[1]]
is <- function(word) word %in% words

serve(function(given, coin, watch) {
  print("a line for debugging")
  x <- given$x
  time <- given$time
  if (is("own-lp")) return(list(fractional = time, rounded = time))
  if (is("refuses") && given$n > 2) refuse('too "long"')
  if (is("retries")) while (coin(0.5)) {}
  columns <- if (is("transposed")) given$rows else given$columns
  machine <- if (is("schedule")) given$machine else (seq_along(x) - 1) %/% columns
  job <- if (is("schedule")) given$job else (seq_along(x) - 1) %% columns
  while (count <- length(floating <- which(machine == 0 & x > 1e-9 & x < 1 - 1e-9))) {
    i <- floating[1]
    j <- floating[min(count, 2)]
    rate <- if (count == 1) 0 else if (is("schedule") && count > 2 && !is("timeless")) time[i] / time[j] else 1
    up <- min(1 - x[i], x[j] / rate)
    down <- min(x[i], (1 - x[j]) / rate)
    p <- down / (up + down) * if (is("biased")) 0.999999 else 1
    heads <- if (is("generator")) runif(1) < p else coin(p) || coin(NaN)
    step <- if (heads) up else -down
    x <- x + ifelse(machine > 0, -step, step) * ((job == job[i]) - rate * (job == job[j]))
    watch(x)
    if (is("crashes")) stop("planted")
  }
  if (is("schedule")) round(x) else matrix(x > 0.5, given$rows, byrow = TRUE)
})
