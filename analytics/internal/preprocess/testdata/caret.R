# Writes caret.json. Run it in this folder: Rscript caret.R
suppressMessages(library(caret))
read <- function(name) read.csv(file.path("../../../testdata", paste0(name, ".csv")), stringsAsFactors = TRUE)
one <- function(data, outcome, steps, transform, rows = 150, gaps = FALSE) {
  d <- read(data)
  x <- d[, setdiff(names(d), c(outcome, "fold"))]
  if (gaps) for (j in 1:3) x[seq(j * 7, nrow(x), 29), j] <- NA
  train <- seq_len(rows)
  out <- transform(x[train, ], d[train, outcome], x[-train, ])
  list(data = data, outcome = outcome, steps = jsonlite::fromJSON(steps, simplifyVector = FALSE), rows = rows, gaps = gaps,
       names = colnames(out), sums = unname(colSums(abs(as.matrix(out)) * sqrt(seq_len(nrow(out))))))
}
by <- function(...) function(x, y, new) predict(preProcess(x, ...), new)
dropping <- function(find) function(x, y, new) new[, -find(x)]
# knnImpute by its definition, since caret's needs the package RANN.
nearest <- function(x, y, new) {
  scaling <- preProcess(x)
  donors <- as.matrix(na.omit(predict(scaling, x)))
  t(apply(predict(scaling, new), 1, function(row) {
    near <- order(colSums((t(donors) - row)^2, na.rm = TRUE))[1:3]
    ifelse(is.na(row), colMeans(donors[near, ]), row)
  }))
}
cases <- list(
  one("vehicle", "Class", '["scale", "center"]', by(c("center", "scale"))),
  one("vehicle", "Class", '["scale"]', by("scale")),
  one("vehicle", "Class", '[{"step": "range", "lower": -1, "upper": 3}]', by("range", rangeBounds = c(-1, 3))),
  one("vehicle", "Class", '["BoxCox"]', by("BoxCox")),
  one("concrete", "compressive_strength", '["BoxCox", "center"]', by(c("BoxCox", "center")), 800),
  one("vehicle", "Class", '["spatialSign"]', by("spatialSign")),
  one("vehicle", "Class", '["pca"]', by("pca")),
  one("sonar", "Class", '[{"step": "pca", "components": 7}]', by("pca", pcaComp = 7), 40),
  one("vehicle", "Class", '["medianImpute", "center"]', by(c("medianImpute", "center")), gaps = TRUE),
  one("sonar", "Class", '[{"step": "knnImpute", "k": 3}]', nearest, gaps = TRUE),
  one("concrete", "compressive_strength", '[{"step": "nzv", "freq_cut": 9, "unique_cut": 20}]', by("nzv", freqCut = 9, uniqueCut = 20), 800),
  one("sonar", "Class", '[{"step": "corr", "cutoff": 0.7, "exact": false}]', dropping(function(x) findCorrelation(cor(x), 0.7, exact = FALSE))),
  one("vehicle", "Class", '[{"step": "corr", "cutoff": 0.8, "exact": false}]',
      dropping(function(x) findCorrelation(cor(x, use = "pairwise"), 0.8, exact = FALSE)), gaps = TRUE),
  one("sonar", "Class", '[{"step": "corr", "cutoff": 0.7}]', by("corr", cutoff = 0.7)),
  one("vehicle", "Class", '["corr"]', by("corr")),
  one("sonar", "Class", '["lincomb"]', dropping(function(x) findLinearCombos(as.matrix(x))$remove), 40),
  one("vehicle", "Class", '["classDist"]', function(x, y, new) cbind(new, predict(classDist(x, y), new)), 600),
  one("vehicle", "Class", '[{"step": "classDist", "components": 4}]',
      function(x, y, new) cbind(new, predict(classDist(x, y, pca = TRUE, keep = 4), new)), 600))
writeLines(c("[", paste(sapply(cases, jsonlite::toJSON, auto_unbox = TRUE, digits = 12), collapse = ",\n"), "]"), "caret.json")

# The powers in power_test.go.
x <- read("concrete")
best <- function(f, reach) optimize(f, c(-reach, reach), maximum = TRUE, tol = 1e-10)$maximum
yj <- function(x) best(function(l) {
  t <- ifelse(x >= 0, ((1 + abs(x))^l - 1) / l, -((1 + abs(x))^(2 - l) - 1) / (2 - l))
  (l - 1) * sum(sign(x) * log1p(abs(x))) - length(x) * log(sd(t))
}, 5)
manly <- function(x) best(function(l) l * sum(x) - length(x) * log(sd(expm1(l * x) / l)), 4 / sd(x))
print(c(yj(x$cement), yj(x$age - 28), manly(x$superplasticizer), manly(x$age - 28)), digits = 9)
