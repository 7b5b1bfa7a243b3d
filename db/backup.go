package db

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// Backup writes all that a data directory holds to one file, as it was at one moment. It changes
// nothing, and works beside a running server. If stored files are missing or damaged, it saves all
// the rest, and its error names them.
func Backup(ctx context.Context, dir, path string) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if err := cmp.Or(mustHoldData(dir), mustBeOutside(path, dir), mustBeReplaceable(path)); err != nil {
		return err
	}
	// While this is held, no file that the copy of the database names can be swept away.
	lock, err := waitForLock(ctx, filepath.Join(dir, filesLock))
	if err != nil {
		return err
	}
	defer lock.Close()
	work, err := os.MkdirTemp(filepath.Dir(path), ".foldwise-backup-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	if work, err = filepath.Abs(work); err != nil {
		return err
	}
	copied, partial := filepath.Join(work, databaseName), filepath.Join(work, "backup.zip")
	if err := copyDatabase(ctx, filepath.Join(dir, databaseName), copied); err != nil {
		return err
	}
	hashes, err := filesNamedBy(ctx, copied)
	if err != nil {
		return err
	}
	var lost []string
	err = writePrivate(partial, func(w io.Writer) (err error) {
		lost, err = archive(ctx, w, copied, dir, hashes)
		return err
	})
	switch {
	case err != nil:
		return err
	case lost != nil:
		return keepIncomplete(partial, path, describeFiles(ctx, copied, lost))
	}
	return renameDurably(partial, path)
}

// mustBeOutside compares folders and not their names, so that no link or other spelling gets past it.
func mustBeOutside(path, dir string) error {
	data, err := os.Stat(dir)
	if err != nil {
		return err
	}
	folder, err := filepath.Abs(filepath.Dir(path))
	if err == nil {
		folder, err = filepath.EvalSymlinks(folder)
	}
	for ; err == nil; folder = filepath.Dir(folder) {
		if info, unknown := os.Stat(folder); unknown == nil && os.SameFile(info, data) {
			return fault.Invalidf("A backup inside the data directory would be lost with it. Write it somewhere else.")
		}
		if folder == filepath.Dir(folder) {
			break
		}
	}
	return err
}

// mustBeReplaceable allows a path that is free, or holds an empty file or an earlier backup.
func mustBeReplaceable(path string) error {
	info, err := os.Stat(path)
	if errors.Is(err, os.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		return nil
	} else if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		if earlier, err := zip.OpenReader(path); err == nil {
			defer earlier.Close()
			if _, err := fs.Stat(earlier, manifestName); err == nil {
				return nil
			}
		}
	}
	return fault.New(fault.Conflict, "%s is already there and is not a Foldwise backup, so it was left alone. Choose another name, or remove it first.", path)
}

// keepIncomplete never replaces the file at path, which may hold the only sound copy of what is lost.
func keepIncomplete(partial, path string, lost []string) error {
	aside := ""
	if _, err := os.Lstat(path); err == nil {
		extension := filepath.Ext(path)
		aside, path = ", so that "+path+" is kept", strings.TrimSuffix(path, extension)+".incomplete"+extension
		if err := mustBeReplaceable(path); err != nil {
			return err
		}
	}
	if err := renameDurably(partial, path); err != nil {
		return err
	}
	return fault.New(fault.Unavailable, "The backup is incomplete. These stored files are missing or damaged:\n  %s\n"+
		"All else was saved to %s%s. Put them back from an earlier backup, or delete what they belong to.", strings.Join(lost, "\n  "), path, aside)
}

func waitForLock(ctx context.Context, path string) (io.Closer, error) {
	for {
		if lock, err := tryLock(path); !errors.Is(err, errLockHeld) {
			return lock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}

func copyDatabase(ctx context.Context, from, to string) error {
	live, err := connect(from, 1)
	if err != nil {
		return err
	}
	defer live.Close()
	return snapshot(ctx, live, to)
}

// filesNamedBy lists the files that a database needs, if this program can tell.
func filesNamedBy(ctx context.Context, database string) ([]string, error) {
	pool, err := connect(database, 1, "query_only(1)")
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	if format, err := schemaOf(ctx, pool); err != nil {
		return nil, err
	} else if format > SchemaVersion() {
		return nil, errNewer("The database", format)
	}
	return usedFiles(ctx, pool)
}

// describeFiles says what needs each file, as well as it can: files/0a1b…: dataset 3 (Sales).
func describeFiles(ctx context.Context, database string, hashes []string) []string {
	pool, unopened := connect(database, 1, "query_only(1)")
	if unopened == nil {
		defer pool.Close()
	}
	var lines []string
	for _, hash := range hashes {
		var users []string
		if unopened == nil {
			users, _ = all(ctx, pool, scanValue[string], usersOfFile, hash) // the file's name is still worth giving
		}
		lines = append(lines, filesDir+"/"+hash+": "+cmp.Or(report.List(users, 5), "a dataset or a run"))
	}
	return lines
}

const usersOfFile = `SELECT 'dataset ' || d.id || ' (' || d.name || ')' FROM datasets d JOIN versions v ON v.dataset_id = d.id
		WHERE ?1 IN (v.file_hash, v.table_hash)
	UNION SELECT 'run ' || r.id || ' (' || r.name || ')' FROM runs r JOIN run_details x ON x.run_id = r.id
		WHERE ?1 IN (x.bundle_hash, x.table_hash)`
