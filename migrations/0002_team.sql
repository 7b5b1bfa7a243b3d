-- Private projects, the bin, each person's stars, the choices of a share link, the activity log, and
-- the predictors by which History finds a run.

ALTER TABLE projects ADD COLUMN private INTEGER NOT NULL DEFAULT 0;

CREATE TABLE project_members (
    project_id INTEGER NOT NULL REFERENCES projects ON DELETE CASCADE,
    user_id    INTEGER NOT NULL REFERENCES users,
    PRIMARY KEY (project_id, user_id)
) STRICT, WITHOUT ROWID;

ALTER TABLE datasets ADD COLUMN deleted_at INTEGER;

-- A star that a run had goes to its owner. runs.starred is no longer read.
CREATE TABLE stars (
    user_id INTEGER NOT NULL, -- 0 while accounts are off
    run_id  INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    PRIMARY KEY (user_id, run_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX stars_run ON stars (run_id);
INSERT INTO stars SELECT ifnull(owner_id, 0), id FROM runs WHERE starred;

-- How the sender had the comparison ranked.
ALTER TABLE shares ADD COLUMN metric TEXT NOT NULL DEFAULT '';
ALTER TABLE shares ADD COLUMN every_model INTEGER NOT NULL DEFAULT 0;

-- A link that has lost one of its runs no longer shows what was shared.
DELETE FROM shares WHERE id NOT IN (SELECT share_id FROM share_runs GROUP BY share_id HAVING count(*) = max(position) + 1);
DELETE FROM share_runs WHERE share_id NOT IN (SELECT id FROM shares);

CREATE TABLE events (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    at      INTEGER NOT NULL,
    user_id INTEGER REFERENCES users,
    action  TEXT NOT NULL,
    text    TEXT NOT NULL
) STRICT;

CREATE TABLE predictor_lists (
    id    INTEGER PRIMARY KEY,
    words TEXT NOT NULL UNIQUE -- in lower case
) STRICT;

CREATE TABLE run_predictors (
    run_id  INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    list_id INTEGER NOT NULL REFERENCES predictor_lists
) STRICT;
CREATE INDEX run_predictors_list ON run_predictors (list_id);

-- An earlier run is found by its formula and, if that has a dot for "all other columns", by the columns
-- of its data.
CREATE TEMP TABLE formulas AS
    SELECT r.id AS run_id, r.version_id, ifnull(CAST(x.spec AS TEXT) ->> '$.formula', '') AS formula
    FROM runs r JOIN run_details x ON x.run_id = r.id;
CREATE TEMP TABLE formula_words AS
    SELECT version_id, formula, search_words(concat_ws(' ', formula, iif(formula || ' ' GLOB '*[~ +(].[ +):^-]*',
        (SELECT group_concat(c.value ->> '$.name', ' ') FROM versions v, json_each(CAST(v.profile AS TEXT), '$.columns') c
         WHERE v.id = f.version_id), NULL))) AS words
    FROM (SELECT DISTINCT version_id, formula FROM formulas) f;
INSERT INTO predictor_lists (words) SELECT DISTINCT words FROM formula_words;
INSERT INTO run_predictors
    SELECT f.run_id, l.id FROM formulas f
    JOIN formula_words w ON w.formula = f.formula AND w.version_id IS f.version_id
    JOIN predictor_lists l ON l.words = w.words;
DROP TABLE formulas;
DROP TABLE formula_words;
