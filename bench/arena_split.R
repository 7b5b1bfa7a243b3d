# Writes one table of the arena as train.csv (70% of the rows), new.csv and truth.csv.
#
# usage: Rscript arena_split.R PACKAGE::TABLE OUTCOME SEED FOLDER [DROPPED ...]

args <- commandArgs(TRUE)
from <- strsplit(args[1], "::")[[1]]
outcome <- str2lang(args[2])
folder <- args[4]
dropped <- args[-(1:4)]

loaded <- new.env()
data(list = from[2], package = from[1], envir = loaded)
table <- as.data.frame(loaded[[from[2]]])
y <- eval(outcome, table)
table <- table[setdiff(names(table), c(all.vars(outcome), dropped))]
names(table) <- make.names(names(table))
names(table)[names(table) == "y"] <- "y_"
table$y <- y

# Labels that are all digits get a prefix, so that every reader takes them as categories.
table[] <- lapply(table, function(x) {
  if (is.factor(x) && all(grepl("^[0-9]+$", levels(x)))) ifelse(is.na(x), NA, paste0("L", x)) else x
})

set.seed(as.integer(args[3]))
table <- table[!is.na(table$y), ]
table <- table[sample(nrow(table)), ]
training <- seq_len(nrow(table)) <= 0.7 * nrow(table)

write_part <- function(rows, name) write.csv(rows, file.path(folder, name), row.names = FALSE, na = "")
write_part(table[training, ], "train.csv")
write_part(table[!training, names(table) != "y"], "new.csv")
write_part(table[!training, "y", drop = FALSE], "truth.csv")
