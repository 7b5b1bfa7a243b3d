-- Times are milliseconds since 1970. Files are named by their SHA-256. An owner is NULL for what
-- was stored with accounts off. AUTOINCREMENT keeps an old link from opening something new.

-- +goose Up
CREATE TABLE users (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    name         TEXT NOT NULL,
    folded_name  TEXT NOT NULL,
    role         TEXT NOT NULL,
    password     TEXT NOT NULL, -- argon2id in PHC form, or empty
    oidc_subject TEXT NOT NULL, -- issuer and subject, or empty
    created_at   INTEGER NOT NULL,
    removed_at   INTEGER        -- the row stays, so that their work keeps their name
) STRICT;
CREATE UNIQUE INDEX users_name ON users (folded_name) WHERE removed_at IS NULL;
CREATE UNIQUE INDEX users_subject ON users (oidc_subject) WHERE removed_at IS NULL AND oidc_subject <> '';

CREATE TABLE sign_ins (
    hash       BLOB PRIMARY KEY,
    user_id    INTEGER NOT NULL REFERENCES users,
    expires_at INTEGER NOT NULL
) STRICT;

CREATE TABLE tokens (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    hash       BLOB NOT NULL UNIQUE,
    user_id    INTEGER NOT NULL REFERENCES users,
    name       TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE invitations (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    hash       BLOB NOT NULL UNIQUE,
    purpose    TEXT NOT NULL,
    role       TEXT NOT NULL,
    note       TEXT NOT NULL,
    user_id    INTEGER REFERENCES users, -- whose password a reset sets
    issuer_id  INTEGER REFERENCES users,
    expires_at INTEGER NOT NULL
) STRICT;

CREATE TABLE projects (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    name        TEXT NOT NULL,
    description TEXT NOT NULL,
    owner_id    INTEGER REFERENCES users,
    created_at  INTEGER NOT NULL
) STRICT;

CREATE TABLE datasets (
    id                INTEGER PRIMARY KEY AUTOINCREMENT,
    name              TEXT NOT NULL,
    owner_id          INTEGER REFERENCES users,
    project_id        INTEGER REFERENCES projects ON DELETE SET NULL,
    seed              INTEGER NOT NULL,
    sample            TEXT NOT NULL,
    source_run_id     INTEGER REFERENCES runs ON DELETE SET NULL,
    source_dataset_id INTEGER REFERENCES datasets ON DELETE SET NULL,
    learned           INTEGER NOT NULL,
    created_at        INTEGER NOT NULL
) STRICT;
CREATE INDEX datasets_source_run ON datasets (source_run_id) WHERE source_run_id IS NOT NULL;

CREATE TABLE versions (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    dataset_id INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,
    number     INTEGER NOT NULL,
    file_name  TEXT NOT NULL,
    file_size  INTEGER NOT NULL,
    file_hash  TEXT NOT NULL,
    options    TEXT NOT NULL,
    table_hash TEXT NOT NULL,
    n_rows     INTEGER NOT NULL,
    n_columns  INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    profile    BLOB NOT NULL,
    UNIQUE (dataset_id, number)
) STRICT;

-- All that History reads, and no more.
CREATE TABLE runs (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    deleted_at   INTEGER,
    status       TEXT NOT NULL,
    kind         TEXT NOT NULL,
    starred      INTEGER NOT NULL DEFAULT 0,
    owner_id     INTEGER REFERENCES users,
    project_id   INTEGER REFERENCES projects ON DELETE SET NULL,
    dataset_id   INTEGER REFERENCES datasets ON DELETE SET NULL,
    version_id   INTEGER REFERENCES versions ON DELETE SET NULL,
    search       BLOB NOT NULL DEFAULT x'', -- its words in lower case, then each tag on a line
    name         TEXT NOT NULL,
    dataset_name TEXT NOT NULL,
    outcome      TEXT NOT NULL DEFAULT '',
    n_rows       INTEGER NOT NULL DEFAULT 0,
    score        REAL,
    score_label  TEXT NOT NULL DEFAULT '',
    score_text   TEXT NOT NULL DEFAULT '',
    seconds      REAL NOT NULL DEFAULT 0,
    created_at   INTEGER NOT NULL
) STRICT;
CREATE INDEX runs_deleted ON runs (deleted_at) WHERE deleted_at IS NOT NULL;
CREATE INDEX runs_status ON runs (status);
CREATE INDEX runs_owner ON runs (owner_id);
CREATE INDEX runs_project ON runs (project_id);
CREATE INDEX runs_dataset ON runs (dataset_id);
CREATE INDEX runs_version ON runs (version_id);

-- Each order of History has an index that also holds all that can be filtered on, so the worst
-- query reads one index from end to end. Runs without a score come last in either direction.
CREATE INDEX runs_by_created ON runs (id,
    status, kind, starred, owner_id, project_id, dataset_id, search, deleted_at);
CREATE INDEX runs_by_name ON runs (name COLLATE NOCASE, id,
    status, kind, starred, owner_id, project_id, dataset_id, search, deleted_at);
CREATE INDEX runs_by_kind ON runs (kind, id,
    status, starred, owner_id, project_id, dataset_id, search, deleted_at);
CREATE INDEX runs_by_rows ON runs (n_rows, id,
    status, kind, starred, owner_id, project_id, dataset_id, search, deleted_at);
CREATE INDEX runs_by_seconds ON runs (seconds, id,
    status, kind, starred, owner_id, project_id, dataset_id, search, deleted_at);
CREATE INDEX runs_by_score_up ON runs (ifnull(score, 9e999), id,
    status, kind, starred, owner_id, project_id, dataset_id, search, score, deleted_at);
CREATE INDEX runs_by_score_down ON runs (ifnull(score, -9e999), id,
    status, kind, starred, owner_id, project_id, dataset_id, search, score, deleted_at);

CREATE TABLE run_details (
    run_id            INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    groups_version_id INTEGER REFERENCES versions ON DELETE SET NULL,
    parent_id         INTEGER REFERENCES runs ON DELETE SET NULL,
    continues         INTEGER NOT NULL, -- whether it goes on from its parent
    data_hash         TEXT NOT NULL,
    program           TEXT NOT NULL,
    estimated_bytes   INTEGER NOT NULL,
    bundle_hash       TEXT NOT NULL DEFAULT '',
    table_hash        TEXT NOT NULL DEFAULT '',
    has_model         INTEGER NOT NULL DEFAULT 0,
    threshold         REAL NOT NULL DEFAULT 0,
    error             TEXT NOT NULL DEFAULT '',
    description       TEXT NOT NULL DEFAULT '',
    spec              BLOB NOT NULL
) STRICT;
CREATE INDEX run_details_parent ON run_details (parent_id) WHERE parent_id IS NOT NULL;
CREATE INDEX run_details_groups ON run_details (groups_version_id) WHERE groups_version_id IS NOT NULL;

CREATE TABLE run_results (
    run_id INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    result BLOB NOT NULL
) STRICT;

CREATE TABLE run_tags (
    run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    tag    TEXT NOT NULL,
    PRIMARY KEY (run_id, tag)
) STRICT, WITHOUT ROWID;
CREATE INDEX run_tags_tag ON run_tags (tag);

CREATE TABLE comments (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id     INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    owner_id   INTEGER REFERENCES users,
    text       TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX comments_run ON comments (run_id);

-- The token is kept as it is, so that its owner can copy the link again. It opens nothing that
-- this database does not hold in the clear.
CREATE TABLE shares (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    token      TEXT NOT NULL UNIQUE,
    owner_id   INTEGER REFERENCES users,
    created_at INTEGER NOT NULL,
    expires_at INTEGER
) STRICT;

CREATE TABLE share_runs (
    share_id INTEGER NOT NULL REFERENCES shares ON DELETE CASCADE,
    position INTEGER NOT NULL,
    run_id   INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    PRIMARY KEY (share_id, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX share_runs_run ON share_runs (run_id);

-- Backup copies these files, and the sweep removes all others.
CREATE VIEW used_files (hash) AS
    SELECT file_hash FROM versions UNION ALL
    SELECT table_hash FROM versions UNION ALL
    SELECT bundle_hash FROM run_details WHERE bundle_hash <> '' UNION ALL
    SELECT table_hash FROM run_details WHERE table_hash <> '';
