package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/pressly/goose/v3"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/migrations"
)

// SchemaVersion is the newest database format that this program knows.
func SchemaVersion() int64 { return newestStep(migrations.Files) }

func newestStep(steps fs.FS) int64 { return int64(len(stepNames(steps))) }

func stepNames(steps fs.FS) []string {
	names, _ := fs.Glob(steps, "*.sql") // the pattern is well formed
	return names
}

func (s *Store) migrate(ctx context.Context) error { return s.migrateTo(ctx, migrations.Files) }

// migrateTo applies the steps that are missing, each in a transaction, after copying the database.
func (s *Store) migrateTo(ctx context.Context, steps fs.FS) error {
	current, err := schemaOf(ctx, s.writer)
	if err != nil {
		return err
	}
	if newest := newestStep(steps); current == newest {
		return nil
	} else if current > newest {
		return errNewer("The database in "+s.dir, current)
	}
	if current == 0 {
		if err := s.refuseFilesWithoutDatabase(); err != nil {
			return err
		}
	}
	if s.claim == nil {
		claim, err := tryLock(s.path(serverLock))
		if errors.Is(err, errLockHeld) {
			return fault.New(fault.Conflict, "An older Foldwise server is using %s. Restart it with this version first.", s.dir)
		} else if err != nil {
			return err
		}
		defer claim.Close()
	}
	if current > 0 {
		if err := snapshot(ctx, s.writer, s.path(fmt.Sprintf("foldwise-format-%d.db", current))); err != nil {
			return fmt.Errorf("copy the database before migrating: %w", err)
		}
	}
	return applySteps(ctx, s.path(databaseName), steps)
}

// applySteps works on a connection of its own, with foreign keys off. With them on, dropping a table
// in order to rebuild it would delete every row that refers to it, and SQLite cannot turn them off
// inside a transaction (https://sqlite.org/lang_altertable.html#otheralter).
func applySteps(ctx context.Context, database string, steps fs.FS) error {
	pool, err := connectWriter(database, "foreign_keys(0)")
	if err != nil {
		return err
	}
	defer pool.Close()
	var checked []*goose.Migration
	for i, name := range stepNames(steps) {
		script, err := fs.ReadFile(steps, name)
		if err != nil {
			return err
		}
		up := &goose.GoFunc{RunTx: func(ctx context.Context, t *sql.Tx) error { return applyStep(ctx, t, name, string(script)) }}
		checked = append(checked, goose.NewGoMigration(int64(i+1), up, nil))
	}
	provider, err := goose.NewProvider(goose.DialectSQLite3, pool, nil, goose.WithGoMigrations(checked...), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}

// applyStep fails, and so is rolled back, if the step leaves a reference to a row that is not there.
func applyStep(ctx context.Context, t *sql.Tx, name, script string) error {
	if _, err := t.ExecContext(ctx, script); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	broken, err := all(ctx, t, scanValue[string], `SELECT DISTINCT "table" FROM pragma_foreign_key_check`)
	if err == nil && len(broken) > 0 {
		return fmt.Errorf("%s would leave rows of %s without the rows that they refer to", name, strings.Join(broken, ", "))
	}
	return err
}

func schemaOf(ctx context.Context, q querier) (int64, error) {
	made, err := one(ctx, q, scanValue[bool], `SELECT count(*) FROM sqlite_schema WHERE name = 'goose_db_version'`)
	if err != nil || !made {
		return 0, err
	}
	return one(ctx, q, scanValue[int64], `SELECT ifnull(max(version_id), 0) FROM goose_db_version`)
}

func errNewer(what string, format int64) error {
	return fault.New(fault.Conflict, "%s has format %d, from a newer Foldwise. This is Foldwise %s, which reads up to format %d. Upgrade the program.",
		what, format, analytics.Version(), SchemaVersion())
}

// snapshot writes a consistent copy of a database, which appears whole or not at all.
func snapshot(ctx context.Context, from *sql.DB, path string) error {
	partial := path + ".partial"
	os.Remove(partial)
	defer os.Remove(partial)
	if err := touch(partial); err != nil {
		return err
	}
	if _, err := from.ExecContext(ctx, `VACUUM INTO ?`, partial); err != nil {
		return err
	}
	return renameDurably(partial, path)
}
