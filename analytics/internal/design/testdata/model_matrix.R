# Writes mixed.csv and model_matrix.json. Run it in this folder: Rscript model_matrix.R
set.seed(1)
n <- 24
d <- data.frame(y = round(rnorm(n), 2), x = round(runif(n, 1, 9), 2), z = round(rnorm(n), 2), k = sample(c(2, 4, 10), n, TRUE),
                a = sample(c("p", "q", "r"), n, TRUE), b = sample(c("no", "yes"), n, TRUE))
write.csv(d, "mixed.csv", row.names = FALSE)
formulas <- c(
  "y ~ .", "y ~ . - z - 1", "y ~ 0 + x + a + b", "y ~ .^2", "y ~ (x + z + a + b)^3 - x:z", "y ~ z:x + x", "y ~ a * b * x",
  "y ~ a:b", "y ~ a:b - 1", "y ~ x:a", "y ~ x + x:a", "y ~ x:a + z:b - 1", "y ~ a + a:b", "y ~ a/b/x", "y ~ x + b %in% a",
  "y ~ (a + b):(x + z)", "y ~ (x + z) * (a + b)", "y ~ x:z + x:a", "y ~ -1 + a + 1", "y ~ x - (z + a) + a", "y ~ 1",
  "log(x) ~ .", "y ~ log(x) + sqrt(x+1) + exp(-z) + abs(z) + I(x^2) + I(-z^2) + I((x-z)/2*k) + I(2^-z) + I(x*1e-5) + I(x/1000)",
  "y ~ poly(x, 3) + poly(z, 1)", "y ~ poly(x, degree = 2) * b + poly(z, 2, raw = TRUE)", "y ~ factor(k) * z",
  "y ~ I(x > 5) + I((x > 5) * z) + log2(x) + log10(x) + log1p(x) + sin(z) + cos(z)")
cases <- lapply(formulas, function(f) {
  m <- model.matrix(as.formula(f), d)
  m <- m[, colnames(m) != "(Intercept)", drop = FALSE]
  # A weighted sum stands for each column: the weights differ, so rows cannot trade places unseen.
  list(formula = f, intercept = attr(terms(as.formula(f), data = d), "intercept") == 1,
       names = I(as.character(colnames(m))), sums = I(unname(colSums(m * sqrt(1:n)))))
})
writeLines(c("[", paste(sapply(cases, jsonlite::toJSON, auto_unbox = TRUE, digits = 12), collapse = ",\n"), "]"), "model_matrix.json")
