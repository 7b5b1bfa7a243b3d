# One R peer's run for race.py. It prints its seconds and its figure.
#
# usage: Rscript race_peers.R JOB FILE

profile_columns <- function(table) {
  summary(table)
  lapply(table, uniqueN)
  0
}

tune_five_models <- function(table) {
  registerDoParallel(cores = 2)
  training_rows <- lapply(1:5, function(fold) which(table$fold != fold))
  control <- trainControl("cv", index = training_rows, classProbs = TRUE, summaryFunction = twoClassSummary)
  predictors <- table[setdiff(names(table), c("churn", "fold"))]
  dummies <- model.matrix(~., predictors)[, -1]
  best_auc <- function(x, method, ...) {
    max(train(x, table$churn, method, metric = "ROC", trControl = control, ...)$results$ROC)
  }
  boosting <- expand.grid(n.trees = 1:3 * 100, interaction.depth = c(1, 3, 5), shrinkage = 0.1, n.minobsinnode = 10)
  1 - max(
    best_auc(dummies, "glm"),
    best_auc(predictors, "rpart", tuneGrid = data.frame(cp = c(0.001, 0.01, 0.05))),
    best_auc(dummies, "knn", preProcess = c("center", "scale"), tuneGrid = data.frame(k = c(5, 15, 45))),
    best_auc(predictors, "rf", ntree = 300, tuneGrid = data.frame(mtry = c(2, 5, 10))),
    best_auc(predictors, "gbm", verbose = FALSE, tuneGrid = boosting)
  )
}

grow_forest <- function(table) {
  test <- table$split == "test"
  table$split <- NULL
  fit <- ranger(y ~ ., table[!test, ], num.trees = 100, mtry = 4, num.threads = 2, oob.error = FALSE, verbose = FALSE)
  mean(predict(fit, table[test, ], num.threads = 2)$predictions != table$y[test])
}

fit_penalty_path <- function(table) {
  registerDoParallel(cores = 2)
  lambda <- exp(seq(log(0.2), log(2e-4), length.out = 50))
  x <- as.matrix(table[grep("^x", names(table))])
  fit <- cv.glmnet(x, table$y, family = "binomial", alpha = 0.5, lambda = lambda, nfolds = 5, parallel = TRUE)
  min(fit$cvm) / 2 # the deviance is twice the log loss
}

sample_hierarchy <- function(table) {
  fit <- stan_glmer(use ~ age + livch + urban + (1 + urban | district), table, binomial,
    chains = 4, iter = 2000, cores = 2, refresh = 0, seed = 1
  )
  draws <- as.array(fit)
  shared <- !startsWith(dimnames(draws)[[3]], "b[")
  min(apply(draws[, , shared], 3, posterior::ess_bulk))
}

jobs <- list(
  fread = list(run = profile_columns),
  caret = list(run = tune_five_models, needs = c("caret", "randomForest", "gbm", "rpart", "doParallel")),
  ranger = list(run = grow_forest, needs = "ranger"),
  glmnet = list(run = fit_penalty_path, needs = c("glmnet", "doParallel")),
  rstanarm = list(run = sample_hierarchy, needs = "rstanarm")
)

args <- commandArgs(TRUE)
job <- jobs[[args[1]]]
options(warn = -1)
for (package in c("data.table", job$needs)) suppressMessages(library(package, character.only = TRUE))
setDTthreads(2)
set.seed(1)
timing <- system.time(figure <- job$run(fread(args[2], stringsAsFactors = TRUE, data.table = FALSE)))
cat("\n", timing[["elapsed"]], figure, "\n")
