# Writes the made-up tables of this folder, with haven 2.5.1 and LibreOffice 7.4: Rscript make.R
library(haven)

people <- tibble::tibble(
  town = c("Łódź", "Köln", "NA", ""),
  age = structure(c(31.5, NA, -2, 1e6), label = "Age in years"),
  visits = c(0L, 7L, NA, 250L),
  mood = labelled(c(3, 1, 3, NA), c(Low = 1, Medium = 2, High = 3), label = "How do you feel?"),
  score = labelled(c(0, 4, 10, 7), c(Never = 0, Always = 10)),
  seen = as.Date(c("2024-02-29", "1899-05-06", NA, "1960-01-01")),
  at = as.POSIXct(c("2024-02-29 13:05:09", NA, "1969-07-20 20:17:40", "2000-01-01 00:00:00"), tz = "UTC"),
  a_rather_long_variable_name = c(strrep("0123456789", 70), "b", "c", "d")
)

spss <- people
spss$start <- hms::hms(c(27000, 900, NA, 72000))
spss$income <- labelled_spss(c(10, -9, 999, 20), c(Refused = -9), na_values = -9, na_range = c(900, Inf))
spss$plan <- labelled_spss(c("b", "a", "x", "b"), c(Pro = "b", Starter = "a"), na_values = "x")
write_sav(spss, "people.sav")
write_sav(spss, "people.zsav", compress = "zsav")
write_sav(spss, "plain.sav", compress = "none")

stata <- people
stata$age[2] <- tagged_na("b")
stata$month <- structure(c(0, 769, -1, NA), format.stata = "%tm")
for (version in c(14, 15)) write_dta(stata, sprintf("stata%d.dta", version), version = version, strl_threshold = 500)
write_dta(stata, "stata13.dta", version = 13)
for (version in c(8, 12)) write_dta(stata[-8], sprintf("stata%d.dta", version), version = version)

sas <- zap_labels(people)
sas$start <- spss$start
write_sas(sas, "people.sas7bdat")

for (format in c("ods", "xls", "xlsx")) system(paste("LD_LIBRARY_PATH= soffice --headless --convert-to", format, "shops.fods"))
