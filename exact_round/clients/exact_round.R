# Exact Round's client for R. Save it as exact_round.R. It needs the package jsonlite.
#
#   source("exact_round.R")
#
#   serve(function(given, coin, watch) sapply(given$x, coin))
#
# Test it with `exact-round test --family F --coins --command "Rscript mine.R"`, or with --problem in place of --family.
#
# `given` has the instance's arrays, by name. Nodes and positions count from 0, in an answer too.
# A matrix comes row by row: matrix(given$x, given$rows, byrow = TRUE). You may return one as it is,
# or as a data frame. With --returns indices, its rows are the pairs: which(m == 1, arr.ind = TRUE) - 1.
# coin(p) is TRUE with probability p. With --coins, every random choice must come from it. R's generator is seeded.
# watch(x) is optional: give it the point after each iteration.
# Return the outcome; or, with --own-lp, list(fractional = , rounded = ). Call refuse("why") for an input that you do
# not take. Any other error is a crash. What you print goes to standard error.

refuse <- function(why) stop(errorCondition(why, class = "refusal"))

serve <- local({
  listed <- function(texts) sprintf("[%s]", paste(texts, collapse = ","))

  # Seventeen digits are read back unchanged. What is no number goes as text, for the test to judge.
  numbers <- function(x) {
    x <- unlist(if (length(dim(x)) == 2) t(as.matrix(x)) else x)
    if (length(x) && !is.numeric(x) && !is.logical(x)) return(jsonlite::toJSON(trimws(format(x))))
    x <- as.numeric(x)
    listed(replace(sprintf("%.17g", x), !is.finite(x), "NaN"))
  }

  # Where x is a matrix, an answer keeps its rows, since they may be pairs.
  outcome_text <- function(outcome, keeps_rows) {
    if (keeps_rows && length(dim(outcome)) == 2) outcome <- asplit(as.matrix(outcome), 1)
    if (keeps_rows && is.list(outcome) && any(lengths(outcome) > 1)) return(listed(sapply(outcome, numbers)))
    if (!is.list(outcome) || is.null(outcome[["rounded"]])) return(numbers(outcome))
    sprintf('{"fractional": %s, "rounded": %s}', numbers(outcome$fractional), numbers(outcome$rounded))
  }

  answer <- function(draw, request) {
    given <- lapply(request$arrays, function(value) as.numeric(unlist(value)))
    points <- character()
    all_points <- character()
    watch <- function(x) if (!isFALSE(request$watch)) points[length(points) + 1] <<- numbers(x)
    run <- function(coin) {
      points <<- character()
      outcome <- outcome_text(draw(given, coin, watch), is.list(request[["x"]][[1]]))
      all_points[length(all_points) + 1] <<- listed(points)
      outcome
    }
    follow <- function(script) {
      chances <- numeric()
      outcome <- run(function(p) {
        p <- if (is.na(p)) 0 else min(max(p, 0), 1)
        chances[length(chances) + 1] <<- p
        if (length(chances) > 1e6) stop(errorCondition("a run tossed a million coins", class = "endless"))
        if (length(chances) <= length(script)) script[[length(chances)]] else p >= 0.5
      })
      sprintf('{"chances": %s, "outcome": %s}', numbers(chances), outcome)
    }
    toss <- function(p) isTRUE(runif(1) < p)
    failure <- function(key) function(error) {
      why <- jsonlite::toJSON(conditionMessage(error), auto_unbox = TRUE)
      sprintf('{"%s": %s, "points": %s}', key, why, listed(points))
    }

    set.seed(request$seed)
    tryCatch({
      runs <- if (is.null(request$scripts)) {
        sprintf('"samples": %s', listed(replicate(request$samples, run(toss))))
      } else {
        before <- .Random.seed
        followed <- listed(sapply(request$scripts, follow))
        sprintf('"runs": %s, "drew": %s', followed, tolower(!identical(before, .Random.seed)))
      }
      if (all(all_points == "[]")) sprintf("{%s}", runs) else sprintf('{%s, "points": %s}', runs, listed(all_points))
    }, refusal = failure("error"), endless = failure("hang"), error = failure("crash"))
  }

  function(draw) {
    input <- file("stdin", "r")
    while (length(line <- readLines(input, 1))) {
      sink(stderr())
      reply <- answer(draw, jsonlite::parse_json(line))
      sink()
      writeLines(reply)
      flush(stdout())
    }
  }
})
