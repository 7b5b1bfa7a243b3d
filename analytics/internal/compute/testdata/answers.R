# Writes answers.json: R's value of each expression on rows.csv. Run it in this folder.
rows <- read.csv("rows.csv", na.strings = "", colClasses = c(d = "Date", e = "Date"))
expressions <- c(
  'x / y', 'x %% 2', '-x %% y', 'x %/% 2', 'x^2 - -y', 'log(x)', 'sqrt(x) + 1', 'floor(x)', 'ceiling(x)',
  'round(x)', 'round(x, 1)', 'round(y * 125, -1)', 'round(x / 7, 3)',
  'pmin(x, y)', 'pmax(x, y, 1)', 'pmax(x, y, na.rm = TRUE)', 'pmin(d, e)',
  'x > 1 & y > 1', 'x > 1 | y > 1', '!x > 1', '!(x >= y) | is.na(y)', 'x / y > 1', '(x > 0) + (y > 0)',
  'g == "North"', '"North" != g', 'g == h', 'g %in% c("North", "East")', '!g %in% c("North", NA)', 'x %in% c(-1.5, 2.5)',
  'ifelse(x > 0, log(x), 0)', 'ifelse(x < 0, NA, x)', 'ifelse(y > 1, "big", g)', 'ifelse(x > 1, "a", ifelse(y > 1, "b", NA))',
  'ifelse(x > 1, TRUE, y > 1)', 'ifelse(is.na(g), 0, g)',
  'cut(x, c(-Inf, 0, 2.5, Inf))', 'cut(x, c(0, 2.5, 10), right = FALSE)', 'cut(x, c(0, 2.5, 10), include.lowest = TRUE)',
  'cut(x, c(0, 2.5, 10), include.lowest = TRUE, right = FALSE)', 'cut(x, breaks = c(0, 1, 10), labels = c("low", "high"))',
  'cut(x, c(0, 1, 10), labels = FALSE)',
  'as.numeric(e - d)', 'd + 30', 'd >= "2024-02-29"', 'd < as.Date("2024-01-01")', 'as.numeric(difftime(e, d, units = "weeks"))',
  'tolower(g)', 'toupper(h)', 'nchar(g)', 'substr(g, 2, 3)', 'startsWith(g, "No")', 'endsWith(g, "th")',
  'grepl("^n", g, ignore.case = TRUE)', 'grepl(".", h, fixed = TRUE)', 'gsub("(o)(.)", "\\\\2$\\\\1", g)',
  'as.numeric(h)', 'as.character(y)'
)
answers <- lapply(expressions, function(text) {
  value <- suppressWarnings(eval(str2lang(text), rows))
  if (is.numeric(value)) value[!is.finite(value)] <- NA
  list(expression = text, values = ifelse(is.na(value), "", as.character(value)))
})
writeLines(paste0("[\n", paste(sapply(answers, jsonlite::toJSON, auto_unbox = TRUE), collapse = ",\n"), "\n]"), "answers.json")
