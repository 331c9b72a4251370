# Pivotal sampling in R, with a client for exact tests. It needs the package jsonlite.
#   exact-round test --family k-of-n --coins --command "Rscript pivotal.R"

# Your code: round x, and take every random choice from coin. Call refuse("why") for an input that it does not take.
draw <- function(x, coin) {
  i <- 1
  for (j in seq_along(x)[-1]) {
    high <- min(x[i] + x[j], 1)
    low <- x[i] + x[j] - high
    first <- high > low && coin((x[i] - low) / (high - low))
    x[c(i, j)] <- if (first) c(high, low) else c(low, high)
    if (first == (high == 1)) i <- j
  }
  round(x)
}

# The client. Numbers are printed with 17 digits, so that they are read back unchanged.
refuse <- function(why) stop(errorCondition(why, class = "refusal"))
listed <- function(texts) sprintf("[%s]", paste(texts, collapse = ","))
numbers <- function(x) listed(sprintf("%.17g", +t(x)))
scripted <- function(script, x) {
  chances <- numeric()
  outcome <- draw(x, function(p) {
    chances <<- c(chances, min(max(p, 0), 1))
    if (length(chances) <= length(script)) script[[length(chances)]] else p >= 0.5
  })
  sprintf('{"chances": %s, "outcome": %s}', numbers(chances), numbers(outcome))
}
answer <- function(request, x) {
  set.seed(request$seed)
  if (!is.null(request$scripts)) return(sprintf('{"runs": %s}', listed(sapply(request$scripts, scripted, x))))
  sprintf('{"samples": %s}', listed(replicate(request$samples, numbers(draw(x, function(p) runif(1) < p)))))
}
said <- function(key) function(e) sprintf('{"%s": %s}', key, jsonlite::toJSON(conditionMessage(e), auto_unbox = TRUE))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  request <- jsonlite::parse_json(line)
  cat(tryCatch(answer(request, unlist(request$x)), refusal = said("error"), error = said("crash")), "\n")
  flush(stdout())
}
