package db

import (
	"context"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// A file that no row points at is erased only if this process itself removed its last row. Any other
// may belong to a newer database than the one that is open, so it is set aside for a time.
const (
	asideDir    = "set-aside"
	asidePeriod = 30 * 24 * time.Hour
)

// refuseFilesWithoutDatabase is called when the database is missing or empty.
func (s *Store) refuseFilesWithoutDatabase() error {
	files, err := hashesIn(s.path(filesDir))
	if err != nil || len(files) == 0 {
		return err
	}
	return fault.New(fault.Conflict, "%s holds %s, but its database, %s, is missing or empty. Nothing was changed. "+
		"Put the database back, with its -wal file if it had one, or restore a backup into an empty directory with: webapp restore FILE --data-dir DIR. "+
		"To start afresh instead, move the folder %s somewhere else.", s.dir, report.Count(len(files), "stored file"), databaseName, filesDir)
}

// release marks files whose rows this process has removed, or failed to commit.
func (s *Store) release(hashes []string) {
	s.releasing.Lock()
	defer s.releasing.Unlock()
	s.released = append(s.released, hashes...)
	s.sweepSoon()
}

// sweep clears the files that no row points at, and counts those that it set aside. During a backup
// it leaves them for next time.
func (s *Store) sweep(ctx context.Context) (setAside int, err error) {
	// Usually there are none, and finding that out need not hold up writers.
	if strays, err := s.strayFiles(ctx); err != nil || len(strays) == 0 {
		return 0, err
	}
	lock, err := tryLock(s.path(filesLock))
	if errors.Is(err, errLockHeld) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	defer lock.Close()
	s.filing.Lock()
	defer s.filing.Unlock()
	strays, err := s.strayFiles(ctx)
	if err != nil {
		return 0, err
	}
	s.releasing.Lock()
	defer s.releasing.Unlock()
	slices.Sort(s.released)
	for _, hash := range strays {
		if _, ours := slices.BinarySearch(s.released, hash); ours {
			err = errors.Join(err, os.Remove(s.path(filesDir, hash)))
		} else {
			err = errors.Join(err, s.setAside(hash))
			s.inDoubt.Store(true)
			setAside++
		}
	}
	if err == nil {
		s.released = nil
	}
	return setAside, err
}

// setAside stamps the file first, so that its time there is never counted from an earlier date.
func (s *Store) setAside(hash string) error {
	if err := os.MkdirAll(s.path(asideDir), 0o700); err != nil {
		return err
	}
	if err := os.Chtimes(s.path(filesDir, hash), time.Time{}, time.Now()); err != nil {
		return err
	}
	return os.Rename(s.path(filesDir, hash), s.path(asideDir, hash))
}

// bringBack returns the files that were set aside and that the database names.
func (s *Store) bringBack(ctx context.Context) error {
	aside, err := hashesIn(s.path(asideDir))
	if err != nil || len(aside) == 0 {
		return err
	}
	used, err := usedFiles(ctx, s.reader)
	if err != nil {
		return err
	}
	for _, hash := range aside {
		if _, needed := slices.BinarySearch(used, hash); needed {
			err = errors.Join(err, os.Rename(s.path(asideDir, hash), s.path(filesDir, hash)))
		}
	}
	return errors.Join(err, syncDir(s.path(filesDir)))
}

// expireAside erases the files that have been set aside for the whole period.
func (s *Store) expireAside(at time.Time) error {
	aside, err := hashesIn(s.path(asideDir))
	for _, hash := range aside {
		if info, unknown := os.Stat(s.path(asideDir, hash)); unknown == nil && at.Sub(info.ModTime()) > asidePeriod {
			err = errors.Join(err, os.Remove(s.path(asideDir, hash)))
		}
	}
	return err
}

func (s *Store) strayFiles(ctx context.Context) ([]string, error) {
	stored, err := hashesIn(s.path(filesDir))
	if err != nil {
		return nil, err
	}
	used, err := usedFiles(ctx, s.reader)
	if err != nil {
		return nil, err
	}
	return without(stored, used), nil
}

// without removes from hashes those that are in a sorted list.
func without(hashes, sorted []string) []string {
	return slices.DeleteFunc(hashes, func(hash string) bool {
		_, found := slices.BinarySearch(sorted, hash)
		return found
	})
}

// usedFiles lists the files that rows point at, in order and each once.
func usedFiles(ctx context.Context, q querier) ([]string, error) {
	hashes, err := all(ctx, q, scanValue[string], `SELECT hash FROM used_files`)
	slices.Sort(hashes)
	return slices.Compact(hashes), err
}

// hashesIn lists the stored files in a folder, which need not exist.
func hashesIn(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	var hashes []string
	for _, entry := range entries {
		if isHash(entry.Name()) {
			hashes = append(hashes, entry.Name())
		}
	}
	return hashes, nil
}

func isHash(name string) bool {
	for _, c := range name {
		if (c < '0' || c > '9') && (c < 'a' || c > 'f') {
			return false
		}
	}
	return len(name) == 64
}
