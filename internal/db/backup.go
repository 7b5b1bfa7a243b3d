package db

import (
	"archive/zip"
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/klauspost/compress/flate"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/internal/db/internal/filelock"
)

// BackupFormat is the version of a backup's layout: a zip of the database, its files, and a
// manifest.
const BackupFormat = 1

const manifestName = "backup.json"

type backupManifest struct {
	Format   int    `json:"format"`
	Program  string `json:"program"`
	Database string `json:"database_sha256"`
}

// Backup writes all that a data directory holds to one file, as it was at one moment. It changes
// nothing, and works beside a running server.
func Backup(ctx context.Context, dir, path string) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join(dir, databaseName)); errors.Is(err, os.ErrNotExist) {
		return fault.Invalidf("There is no Foldwise data in %s. Name its directory with --data-dir.", dir)
	}
	if within, _ := filepath.Abs(filepath.Dir(path)); within == dir {
		return fault.Invalidf("A backup inside the data directory would be lost with it. Write it somewhere else.")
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
	if err := writePrivate(partial, func(w io.Writer) error { return archive(ctx, w, copied, dir, hashes) }); err != nil {
		return err
	}
	return renameDurably(partial, path)
}

func waitForLock(ctx context.Context, path string) (io.Closer, error) {
	for {
		if lock, err := filelock.Try(path); !errors.Is(err, filelock.ErrHeld) {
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
	hashes, err := usedFiles(ctx, pool)
	slices.Sort(hashes)
	return slices.Compact(hashes), err
}

// userOfFile names something that needs a file, as well as it can.
func userOfFile(ctx context.Context, database, hash string) string {
	const unknown = "a dataset or a run"
	pool, err := connect(database, 1, "query_only(1)")
	if err != nil {
		return unknown
	}
	defer pool.Close()
	what, err := one(ctx, pool, scanValue[string], `SELECT 'dataset ' || dataset_id FROM versions WHERE ?1 IN (file_hash, table_hash)
		UNION ALL SELECT 'run ' || run_id FROM run_details WHERE ?1 IN (bundle_hash, table_hash) LIMIT 1`, hash)
	if err != nil {
		return unknown
	}
	return what
}

func archive(ctx context.Context, w io.Writer, database, dir string, hashes []string) error {
	out := zip.NewWriter(w)
	compressor, err := flate.NewWriter(nil, flate.BestSpeed)
	if err != nil {
		return err
	}
	out.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		compressor.Reset(w)
		return compressor, nil
	})
	manifest := backupManifest{Format: BackupFormat, Program: analytics.Version()}
	if manifest.Database, err = addMember(out, databaseName, database); err != nil {
		return err
	}
	for _, hash := range hashes {
		found, err := addMember(out, filesDir+"/"+hash, filepath.Join(dir, filesDir, hash))
		if errors.Is(err, os.ErrNotExist) || err == nil && found != hash {
			return errDamaged(userOfFile(ctx, database, hash), hash)
		} else if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
	}
	member, err := out.Create(manifestName)
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(member).Encode(manifest), out.Close())
}

// addMember copies a file into an archive, and gives its hash.
func addMember(out *zip.Writer, name, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	member, err := out.Create(name)
	if err != nil {
		return "", err
	}
	sum := sha256.New()
	_, err = io.Copy(io.MultiWriter(member, sum), file)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// writePrivate writes and syncs a new file that only its owner can read.
func writePrivate(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffer); err != nil {
		file.Close()
		return err
	}
	return errors.Join(buffer.Flush(), file.Sync(), file.Close())
}
