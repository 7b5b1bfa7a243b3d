# Times dplyr and data.table on the steps of BenchmarkFiveMillionRows in analytics/internal/shaping.
# Each figure is the median CPU time of five runs on one thread, in milliseconds.
suppressPackageStartupMessages({
  library(dplyr)
  library(data.table)
})
setDTthreads(1)
set.seed(1)
rows <- 5e6
ids <- sprintf("C%06d", 1:1e5)
# Labels are factors, since Foldwise also holds them as codes.
orders <- tibble(
  customer = factor(sample(ids, rows, TRUE), ids),
  region = factor(sample(c("East", "North", "South", "West"), rows, TRUE)),
  age = as.numeric(sample(10:89, rows, TRUE)), amount = rexp(rows), income = rexp(rows)
)
people <- tibble(customer = factor(sample(ids), ids), score = runif(1e5), years = as.numeric(sample(10:89, 1e5, TRUE)))
orders_dt <- as.data.table(orders)
people_dt <- as.data.table(people)

steps <- list(
  filter = alist(filter(orders, age >= 18 & region != "East"), orders_dt[age >= 18 & region != "East"]),
  derive = alist(mutate(orders, burden = amount / income), orders_dt[, .(burden = amount / income)]),
  derive_ifelse = alist(
    mutate(orders, band = if_else(age >= 65, "retired", "working")),
    orders_dt[, .(band = fifelse(age >= 65, "retired", "working"))]
  ),
  summarise = alist(
    summarise(group_by(orders, customer), spend = sum(amount), orders = n(), largest = max(amount)),
    orders_dt[, .(spend = sum(amount), orders = .N, largest = max(amount)), keyby = customer]
  ),
  summarise_few = alist(
    summarise(group_by(orders, region), spend = sum(amount), orders = n(), largest = max(amount)),
    orders_dt[, .(spend = sum(amount), orders = .N, largest = max(amount)), keyby = region]
  ),
  join = alist(left_join(orders, people, by = "customer"), people_dt[orders_dt, on = "customer"])
)
milliseconds <- function(step) 1000 * median(replicate(5, sum(system.time(eval(step, globalenv()))[1:2])))
times <- t(sapply(steps, function(pair) sapply(pair, milliseconds)))
colnames(times) <- c("dplyr", "data.table")
print(times)
