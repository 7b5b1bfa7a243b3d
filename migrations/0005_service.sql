-- Models in service: their names, what each name has meant, and what it has been asked.

CREATE TABLE models (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    name       TEXT NOT NULL UNIQUE COLLATE NOCASE,
    run_id     INTEGER NOT NULL REFERENCES runs,
    key_column TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX models_run ON models (run_id);

CREATE TABLE model_changes (
    id       INTEGER PRIMARY KEY,
    model_id INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
    run_id   INTEGER REFERENCES runs ON DELETE SET NULL,
    user_id  INTEGER REFERENCES users,
    at       INTEGER NOT NULL
) STRICT;
CREATE INDEX model_changes_model ON model_changes (model_id);
CREATE INDEX model_changes_run ON model_changes (run_id);

-- A file, or with a day all of that day's small requests.
CREATE TABLE model_batches (
    id       INTEGER PRIMARY KEY,
    model_id INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
    run_id   INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    at       INTEGER NOT NULL,
    day      INTEGER,
    tally    BLOB NOT NULL,
    report   BLOB NOT NULL,
    UNIQUE (model_id, run_id, day)
) STRICT;
CREATE INDEX model_batches_run ON model_batches (run_id);

-- The latest predictions that came with a key, by which their outcomes can be found.
CREATE TABLE model_predictions (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    model_id INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
    key      TEXT NOT NULL,
    run_id   INTEGER NOT NULL,
    week     INTEGER NOT NULL, -- its Monday, in days since 1970
    answer   BLOB NOT NULL,
    outcome  TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX model_predictions_key ON model_predictions (model_id, key);
CREATE INDEX model_predictions_model ON model_predictions (model_id);

CREATE TABLE model_scores (
    model_id    INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
    run_id      INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    week        INTEGER NOT NULL,
    performance BLOB NOT NULL,
    PRIMARY KEY (model_id, run_id, week)
) STRICT, WITHOUT ROWID;
CREATE INDEX model_scores_run ON model_scores (run_id);

-- A token with a model can only predict from that name.
ALTER TABLE tokens ADD COLUMN model TEXT NOT NULL DEFAULT '';
