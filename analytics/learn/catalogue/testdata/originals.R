# Records how the R originals of some methods do, for originals_test.go. Run it from this folder:
#
#   Rscript originals.R [METHOD ...] >> originals.csv
#
# A method whose package is not installed is skipped. Each line has the method, the table, our parameters for the same
# settings, the error over the table's five folds, the CPU seconds, and the first fold's first prediction.
options(warn = -1)
read <- function(name) read.csv(file.path("../../../testdata", paste0(name, ".csv")), stringsAsFactors = TRUE)
problem <- function(table, outcome) {
  numeric <- setdiff(names(table)[sapply(table, is.numeric)], c(outcome, "fold"))
  x <- scale(as.matrix(table[numeric]))
  colnames(x) <- paste0("x", seq_along(numeric))
  list(x = x, y = table[[outcome]], fold = table$fold)
}
vehicle <- read("vehicle")
problems <- list(
  concrete = problem(read("concrete"), "compressive_strength"), compactness = problem(vehicle, "Comp"),
  echo = problem(read("sonar"), "V20"), sonar = problem(read("sonar"), "Class"),
  churn = problem(read("churn")[1:1000, ], "churn"), vehicle = problem(vehicle, "Class"),
  cars = problem(droplevels(vehicle[vehicle$Class %in% c("opel", "saab"), ]), "Class")
)
numbers <- c("concrete", "compactness", "echo")
classes <- c("sonar", "churn", "vehicle")
two <- c("sonar", "churn", "cars")

# An original fits x and y, and answers z with numbers, classes or the classes' probabilities.
originals <- list()
add <- function(method, package, tables, params, fit) {
  originals[[length(originals) + 1]] <<- list(method = method, package = package, tables = tables, params = params, fit = fit)
}
frame <- function(x, y) data.frame(x, y = y)
second <- function(p) cbind(1 - c(p), c(p))
terms <- function(x, pattern) as.formula(paste("y ~", paste(sprintf(pattern, colnames(x)), collapse = "+")))
curves <- function(x, pattern) terms(x, ifelse(apply(x, 2, function(v) length(unique(v))) > 10, pattern, "%s"))
weka <- function(name, ...) function(x, y, z) {
  files <- tempfile(fileext = c(".arff", ".arff"))
  foreign::write.arff(frame(x, y), files[1])
  foreign::write.arff(frame(z, rep_len(y[!duplicated(y)], nrow(z)))[], files[2])
  header <- grep("^@", readLines(files[1]), value = TRUE)
  writeLines(c(header, grep("^@", readLines(files[2]), value = TRUE, invert = TRUE)), files[2])
  out <- system2("java", c("-cp /usr/share/java/weka.jar", paste0("weka.classifiers.", name), ..., "-t", files[1], "-T", files[2], "-p 0"), stdout = TRUE, stderr = FALSE)
  answers <- sapply(strsplit(trimws(grep("^ *[0-9]+ ", out, value = TRUE)), " +"), `[`, 3)
  if (is.numeric(y)) as.numeric(answers) else sub(".*:", "", answers)
}

net <- function(lambda, s) function(x, y, z) predict(enet(x, y, lambda = lambda), z, s = s, mode = "fraction")$fit
add("lasso", "elasticnet", numbers, '{"fraction":0.6}', net(0, 0.6))
add("enet", "elasticnet", numbers, '{"fraction":0.6,"lambda":0.05}', net(0.05, 0.6))
add("ridge", "elasticnet", numbers, '{"lambda":0.05}', net(0.05, 1))
add("lars", "lars", numbers, '{"fraction":0.4}', function(x, y, z) predict(lars(x, y), z, s = 0.4, mode = "fraction")$fit)
add("lars2", "lars", numbers, '{"step":7}', function(x, y, z) predict(lars(x, y), z, s = 7, mode = "step")$fit)
add("leapSeq", "leaps", numbers, '{"nvmax":5}', function(x, y, z) {
  beta <- coef(regsubsets(x, y, nvmax = 6, method = "seqrep"), 5)
  beta[1] + z[, names(beta)[-1]] %*% beta[-1]
})
add("simpls", "pls", numbers, '{"ncomp":3}', function(x, y, z) c(predict(plsr(y ~ x, ncomp = 3, method = "simpls"), z, ncomp = 3)))
add("simpls", "caret", classes, '{"ncomp":3}', function(x, y, z) predict(plsda(x, y, ncomp = 3, method = "simpls"), z, type = "prob")[, , 1])
add("glmboost", "mboost", numbers, '{"mstop":150}', function(x, y, z) predict(glmboost(y ~ ., frame(x, y), control = boost_control(150)), data.frame(z)))
add("glmboost", "mboost", two, '{"mstop":150}', function(x, y, z) {
  second(predict(glmboost(y ~ ., frame(x, y), family = Binomial(), control = boost_control(150)), data.frame(z), type = "response"))
})
add("gamboost", "mboost", numbers, '{"mstop":150}', function(x, y, z) predict(gamboost(terms(x, "bbs(%s)"), frame(x, y), control = boost_control(150)), data.frame(z)))
add("blackboost", "mboost", numbers, '{"mstop":100,"maxdepth":2}', function(x, y, z) predict(blackboost(y ~ ., frame(x, y)), data.frame(z)))
add("LogitBoost", "caTools", classes, '{"nIter":31}', function(x, y, z) predict(LogitBoost(x, y, 31), z, type = "raw"))
add("ada", "ada", two, '{"iter":50,"maxdepth":3}', function(x, y, z) {
  predict(ada(data.frame(x), y, iter = 50, control = rpart.control(maxdepth = 3, cp = -1, minsplit = 0, xval = 0)), data.frame(z))
})
add("cubist", "Cubist", numbers, '{"committees":1,"neighbors":0}', function(x, y, z) predict(cubist(data.frame(x), y), data.frame(z)))
add("cubist", "Cubist", numbers, '{"committees":10,"neighbors":5}', function(x, y, z) predict(cubist(data.frame(x), y, 10), data.frame(z), neighbors = 5))
add("C5.0Tree", "C50", classes, "{}", function(x, y, z) predict(C5.0(data.frame(x), y), data.frame(z)))
add("C5.0Rules", "C50", classes, "{}", function(x, y, z) predict(C5.0(data.frame(x), y, rules = TRUE), data.frame(z)))
add("C5.0", "C50", classes, '{"trials":10,"model":"tree"}', function(x, y, z) predict(C5.0(data.frame(x), y, trials = 10), data.frame(z)))
add("C5.0Cost", "C50", two, '{"trials":1,"model":"tree","cost":2}', function(x, y, z) {
  predict(C5.0(data.frame(x), y, costs = matrix(c(0, 1, 2, 0), 2, dimnames = list(levels(y), levels(y)))), data.frame(z))
})
add("J48", "foreign", classes, '{"C":0.25}', weka("trees.J48"))
add("PART", "foreign", classes, '{"threshold":0.25}', weka("rules.PART"))
add("JRip", "foreign", classes, "{}", weka("rules.JRip"))
add("OneR", "foreign", classes, "{}", weka("rules.OneR"))
add("LMT", "foreign", classes, '{"iter":20}', weka("trees.LMT", "-I 20"))
add("M5", "foreign", numbers, "{}", weka("trees.M5P"))
add("M5Rules", "foreign", numbers, "{}", weka("rules.M5Rules"))
add("ctree2", "party", classes, '{"maxdepth":4,"mincriterion":0.95}', function(x, y, z) predict(ctree(y ~ ., frame(x, y), controls = ctree_control(maxdepth = 4)), data.frame(z)))
add("rpartCost", "rpart", two, '{"cp":0.01,"Cost":2}', function(x, y, z) {
  predict(rpart(y ~ ., frame(x, y), parms = list(loss = matrix(c(0, 2, 1, 0), 2)), xval = 0), data.frame(z), type = "class")
})
add("ranger", "ranger", classes, '{"mtry":4,"splitrule":"gini","num.trees":100}', function(x, y, z) predict(ranger(x = x, y = y, num.trees = 100, mtry = 4, num.threads = 1), z)$predictions)
add("qrf", "ranger", numbers, '{"mtry":4,"ntree":100}', function(x, y, z) {
  c(predict(ranger(x = x, y = y, num.trees = 100, mtry = 4, quantreg = TRUE, num.threads = 1), z, type = "quantiles", quantiles = 0.5)$predictions)
})
add("cforest", "party", numbers, '{"mtry":4,"ntree":50}', function(x, y, z) predict(cforest(y ~ ., frame(x, y), controls = cforest_unbiased(ntree = 50, mtry = 4)), newdata = data.frame(z)))
add("RRFglobal", "RRF", classes, '{"mtry":4,"ntree":50,"coefReg":0.8}', function(x, y, z) predict(RRF(x, y, ntree = 50, mtry = 4, coefReg = 0.8), z))
add("Boruta", "Boruta", classes, '{"mtry":3,"ntree":100,"maxRuns":15}', function(x, y, z) {
  kept <- getSelectedAttributes(Boruta(x, y, maxRuns = 15, num.trees = 100, num.threads = 1), withTentative = TRUE)
  predict(ranger::ranger(x = x[, kept], y = y, num.trees = 100, mtry = 3, num.threads = 1), z)$predictions
})
add("lda2", "MASS", classes, '{"dimen":2}', function(x, y, z) predict(lda(x, y), z, dimen = 2)$posterior)
add("stepLDA", "klaR", classes, '{"maxvar":3}', function(x, y, z) {
  kept <- stepclass(x, y, "lda", maxvar = 3, output = FALSE)$model$name
  predict(lda(x[, kept, drop = FALSE], y), z[, kept, drop = FALSE])$class
})
add("stepQDA", "klaR", classes, '{"maxvar":3}', function(x, y, z) {
  kept <- stepclass(x, y, "qda", maxvar = 3, output = FALSE)$model$name
  predict(qda(x[, kept, drop = FALSE], y), z[, kept, drop = FALSE])$class
})
add("sda", "sda", classes, '{"lambda":0.2}', function(x, y, z) predict(sda(x, y, lambda = 0.2, verbose = FALSE), z, verbose = FALSE)$posterior)
add("pda", "mda", classes, '{"lambda":20}', function(x, y, z) predict(fda(y ~ ., frame(x, y), method = gen.ridge, lambda = 20), data.frame(z), type = "posterior"))
add("mda", "mda", classes, '{"subclasses":3}', function(x, y, z) predict(mda(y ~ ., frame(x, y), subclasses = 3), data.frame(z)))
add("lvq", "class", classes, '{"size":30}', function(x, y, z) lvqtest(lvq3(x, y, lvqinit(x, y, size = 30)), z))
poly <- list(degree = 2, scale = 0.05, offset = 1)
kernel <- function(fit, ...) function(x, y, z) { sink(tempfile()); on.exit(sink()); predict(fit(x, y, ...), z) }
add("gaussprLinear", "kernlab", numbers, "{}", kernel(gausspr, kernel = "vanilladot"))
add("gaussprPoly", "kernlab", numbers, '{"degree":2,"scale":0.05}', kernel(gausspr, kernel = "polydot", kpar = poly))
centred <- function(...) function(x, y, z) mean(y) + kernel(rvm, ...)(x, y - mean(y), z)
add("rvmLinear", "kernlab", numbers, "{}", centred(kernel = "vanilladot"))
add("rvmPoly", "kernlab", numbers, '{"degree":2,"scale":0.05}', centred(kernel = "polydot", kpar = poly))
add("rvmRadial", "kernlab", numbers, '{"sigma":0.02}', centred(kpar = list(sigma = 0.02)))
add("lssvmLinear", "kernlab", classes, '{"tau":0.1}', kernel(lssvm, kernel = "vanilladot", tau = 0.1))
add("lssvmPoly", "kernlab", classes, '{"degree":2,"scale":0.05,"tau":0.1}', kernel(lssvm, kernel = "polydot", kpar = poly, tau = 0.1))
add("lssvmRadial", "kernlab", classes, '{"sigma":0.02,"tau":0.1}', kernel(lssvm, kpar = list(sigma = 0.02), tau = 0.1))
add("svmRadialWeights", "kernlab", two, '{"sigma":0.02,"C":4,"Weight":2}', function(x, y, z) {
  predict(ksvm(x, y, kpar = list(sigma = 0.02), C = 4, class.weights = setNames(1:2, levels(y))), z)
})
add("gcvEarth", "earth", numbers, '{"degree":1}', function(x, y, z) predict(earth(x, y), z))
add("earth", "earth", numbers, '{"degree":2,"nprune":1000}', function(x, y, z) predict(earth(x, y, degree = 2), z))
add("bagEarthGCV", "caret", numbers, '{"degree":1,"B":5}', function(x, y, z) predict(bagEarth(x, y, B = 5), z))
add("gamSpline", "gam", numbers, '{"df":4}', function(x, y, z) predict(gam::gam(curves(x, "s(%s, 4)"), data = frame(x, y)), data.frame(z)))
add("gamLoess", "gam", numbers, '{"span":0.5}', function(x, y, z) predict(gam::gam(curves(x, "lo(%s, span = 0.5)"), data = frame(x, y)), data.frame(z)))
add("ppr", "stats", numbers, '{"nterms":3}', function(x, y, z) predict(ppr(x, y, nterms = 3), z))
add("mlp", "RSNNS", classes, '{"size":5}', function(x, y, z) predict(mlp(x, decodeClassLabels(y), size = 5), z))
add("mlpWeightDecay", "RSNNS", classes, '{"size":5,"decay":0.00001}', function(x, y, z) {
  predict(mlp(x, decodeClassLabels(y), size = 5, learnFunc = "BackpropWeightDecay", learnFuncParams = c(0.2, 1e-5, 0, 0)), z)
})

# measure gives the RMSE or the share of wrong classes, the CPU time, and the first prediction.
measure <- function(fit, p) {
  set.seed(1)
  losses <- first <- NULL
  time <- system.time(for (k in 1:5) {
    held <- p$fold == k
    answer <- fit(p$x[!held, ], p$y[!held], p$x[held, ])
    if (k == 1) first <- if (is.numeric(answer)) answer[1] else NA
    if (is.factor(p$y) && is.matrix(answer)) answer <- levels(p$y)[max.col(answer, "first")]
    losses <- c(losses, if (is.factor(p$y)) as.character(answer) != p$y[held] else (answer - p$y[held])^2)
  })
  c(if (is.factor(p$y)) mean(losses) else sqrt(mean(losses)), sum(time[-3]), first)
}

wanted <- commandArgs(TRUE)
for (o in originals) {
  if (length(wanted) > 0 && !o$method %in% wanted) next
  if (!suppressMessages(require(o$package, character.only = TRUE, quietly = TRUE))) next
  for (name in o$tables) try({
    found <- measure(o$fit, problems[[name]])
    cat(sprintf('%s,%s,"%s",%.10g,%.3f,%.10g\n', o$method, name, gsub('"', '""', o$params), found[1], found[2], found[3]))
  })
}
