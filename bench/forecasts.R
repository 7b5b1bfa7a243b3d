#!/usr/bin/env Rscript
# Measures how well Foldwise forecasts real series, beside R's forecast package.
#
# usage: forecasts.R BINARY [SERIES.json]      (BINARY "-" scores the peers alone)
#
# The end of each series is cut off, at three places. The error is the mean absolute error. The last line
# gives its geometric mean over that of the mean of ets, auto.arima and theta, so less than 1 is ahead. It
# holds at 0.97, with 85 to 95% of the outcomes inside the 90% intervals.

suppressMessages(library(forecast))
suppressMessages(library(jsonlite))
options(warn = -1)
Sys.setenv(TZ = "UTC")

args <- commandArgs(TRUE)
binary <- args[1]
peers_only <- binary == "-"
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
listing <- if (length(args) > 1) args[2] else file.path(here, "forecasts.json")

# These are keyed by the series' frequency.
spacings <- c("4" = "quarter", "7" = "day", "12" = "month")
horizons <- c("4" = 8, "7" = 28, "12" = 12)

load_series <- function(entry) {
  from <- strsplit(entry$from, "::")[[1]]
  loaded <- new.env()
  data(list = from[2], package = from[1], envir = loaded)
  eval(str2lang(if (is.null(entry$series)) from[2] else entry$series), loaded)
}

forecast_peers <- function(y, horizon) {
  fits <- list(
    snaive = snaive(y, horizon),
    ets = forecast(ets(y), horizon),
    arima = forecast(auto.arima(y), horizon),
    theta = thetaf(y, horizon)
  )
  made <- sapply(fits, function(fit) as.numeric(fit$mean))
  cbind(made, mean = rowMeans(made[, c("ets", "arima", "theta")]))
}

forecast_ours <- function(y, horizon) {
  data <- tempfile(fileext = ".csv")
  spec <- tempfile(fileext = ".json")
  table <- tempfile(fileext = ".csv")
  dates <- seq(as.Date("1980-01-01"), by = spacings[[as.character(frequency(y))]], length.out = length(y))
  write.csv(data.frame(date = dates, y = as.numeric(y)), data, row.names = FALSE)
  fields <- list(kind = "forecast", formula = "y ~ 1", time = "date", horizon = horizon, seed = 1)
  write_json(fields, spec, auto_unbox = TRUE)
  if (system2(binary, c("run", spec, "--data", data, "--table", table), stdout = FALSE) != 0) quit(status = 1)
  read.csv(table)
}

# Forecasts from `back` horizons before the end. It gives each method's error, and which outcomes our interval held.
backtest <- function(whole, back) {
  horizon <- horizons[[as.character(frequency(whole))]]
  known <- length(whole) - back * horizon
  y <- ts(tail(whole[1:known], 730), frequency = frequency(whole))
  truth <- whole[known + 1:horizon]
  made <- forecast_peers(y, horizon)
  inside <- NULL
  if (!peers_only) {
    ours <- forecast_ours(y, horizon)
    made <- cbind(made, ours = ours$forecast)
    inside <- truth >= ours$lower & truth <= ours$upper
  }
  list(errors = colMeans(abs(made - truth)), inside = inside)
}

ratios <- NULL
inside <- NULL
for (entry in fromJSON(listing, simplifyVector = FALSE)) {
  tests <- lapply(1:3, backtest, whole = load_series(entry))
  errors <- rowMeans(sapply(tests, `[[`, "errors"))
  ratios <- rbind(ratios, errors / errors[["mean"]])
  inside <- c(inside, unlist(lapply(tests, `[[`, "inside")))
  cat(sprintf("%-24s", entry$from), sprintf("%s %.3f ", colnames(ratios), tail(ratios, 1)), "\n")
}
means <- exp(colMeans(log(ratios)))
cat(sprintf("%s %.3f;", names(means), means), if (!peers_only) sprintf("coverage %.2f", mean(inside)), "\n")
if (!peers_only && (means[["ours"]] > 0.97 || abs(mean(inside) - 0.9) > 0.05)) quit(status = 1)
