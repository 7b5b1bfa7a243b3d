-- The shaping steps that made a version from an earlier one, as JSON, and how its columns follow from raw rows.
ALTER TABLE versions ADD COLUMN shape TEXT NOT NULL DEFAULT 'null';
ALTER TABLE versions ADD COLUMN lineage BLOB;

-- The other tables that a run's own shaping steps join or append.
CREATE TABLE run_tables (
    run_id     INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name       TEXT NOT NULL,
    version_id INTEGER NOT NULL REFERENCES versions ON DELETE CASCADE,
    PRIMARY KEY (run_id, name)
) STRICT;
CREATE INDEX run_tables_by_version ON run_tables (version_id);
