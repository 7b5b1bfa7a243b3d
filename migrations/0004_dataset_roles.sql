-- What the run that made a dataset knew of its columns, as JSON: the outcome, and the split.
ALTER TABLE datasets ADD COLUMN roles TEXT NOT NULL DEFAULT '{}';
