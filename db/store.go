// Package db keeps all that Foldwise stores: an SQLite database, and beside it files named by
// their hash. A file is written, synced and renamed before the row that points at it commits.
//
// It is the application's wiring, not an API: its names may change in any release.
package db

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/internal/cache"
)

// The contents of a data directory.
const (
	databaseName = "foldwise.db"
	filesDir     = "files"
	stagingDir   = "staging"
	serverLock   = "server.lock"
	filesLock    = "files.lock" // held while files are removed, or must not be
)

// DefaultCacheBytes is the default of [Options.CacheBytes].
const DefaultCacheBytes = 512 << 20

const readers = 8

// Options says how a data directory is opened.
type Options struct {
	// Serve claims the directory for this process's server, and clears what a crash left.
	// Without it, the store may be used beside a running server, but not to add files.
	Serve bool
	// MustExist refuses a directory that has no database, instead of making one.
	MustExist bool
	// CacheBytes bounds the tables and models that are kept loaded.
	CacheBytes int64
}

// Store is an open data directory. It is safe for concurrent use.
type Store struct {
	dir    string
	writer *sql.DB
	reader *sql.DB
	claim  io.Closer
	loaded *cache.Cache
	// filing is held from a file's rename to its row's commit, so that no sweep comes between.
	filing sync.Mutex
	// orphaned tells Maintain that files may have lost their rows.
	orphaned chan struct{}
	hashing  sync.Mutex

	releasing sync.Mutex
	released  []string // files that the next sweep may erase
	// inDoubt is set once a sweep has found files that the database does not know.
	inDoubt atomic.Bool

	reserving sync.Mutex
	reserved  bool
}

// Open opens a data directory, making or migrating it as needed.
func Open(ctx context.Context, dir string, options Options) (*Store, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	s := &Store{
		dir:      dir,
		loaded:   cache.New(cmp.Or(options.CacheBytes, DefaultCacheBytes)),
		orphaned: make(chan struct{}, 1),
	}
	if err := s.open(ctx, options); err != nil {
		s.Close()
		if _, forUser := fault.As(err); !forUser {
			err = fault.New(fault.Unavailable, "The data directory %s cannot be opened: %v. Check it, restore a backup, or choose another with --data-dir.", dir, err)
		}
		return nil, err
	}
	return s, nil
}

func (s *Store) open(ctx context.Context, options Options) (err error) {
	if options.MustExist {
		if err := mustHoldData(s.dir); err != nil {
			return err
		}
	}
	// This comes before SQLite sees the file, because it discards the log of an empty database.
	if info, err := os.Stat(s.path(databaseName)); errors.Is(err, os.ErrNotExist) || err == nil && info.Size() == 0 {
		if err := s.refuseFilesWithoutDatabase(); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(s.path(filesDir), 0o700); err != nil {
		return err
	}
	if options.Serve {
		if err := s.claimDirectory(); err != nil {
			return err
		}
	}
	// The database holds password hashes, and SQLite gives its journals the mode of this file.
	if err := touch(s.path(databaseName)); err != nil {
		return err
	}
	if s.writer, err = connectWriter(s.path(databaseName), "foreign_keys(1)"); err != nil {
		return err
	}
	if err := s.migrate(ctx); err != nil {
		return err
	}
	if s.reader, err = connect(s.path(databaseName), readers, "query_only(1)"); err != nil || !options.Serve {
		return err
	}
	return s.bringBack(ctx)
}

// HoldsData reports whether a directory has a database.
func HoldsData(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, databaseName))
	return !errors.Is(err, os.ErrNotExist)
}

func mustHoldData(dir string) error {
	if !HoldsData(dir) {
		return fault.Invalidf("There is no Foldwise data in %s. Name its directory with --data-dir.", dir)
	}
	return nil
}

func (s *Store) claimDirectory() (err error) {
	s.claim, err = tryLock(s.path(serverLock))
	if errors.Is(err, errLockHeld) {
		return fault.New(fault.Conflict, "Another Foldwise server is using %s. Stop it, or choose another directory with --data-dir.", s.dir)
	} else if err != nil {
		return err
	}
	s.makeRoomToStart()
	// Made now, it is the server's own even if another user runs the first backup.
	if err := touch(s.path(filesLock)); err != nil {
		return err
	}
	if err := os.RemoveAll(s.path(stagingDir)); err != nil {
		return err
	}
	return os.Mkdir(s.path(stagingDir), 0o700)
}

// touch makes a private, empty file where there is none. It never opens one that exists: closing
// it would drop SQLite's locks on it.
func touch(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return file.Close()
}

// connectWriter opens the one connection that writes. On macOS, fsync leaves data in the drive's own
// cache unless fullfsync is on; elsewhere that setting does nothing.
func connectWriter(path, foreignKeys string) (*sql.DB, error) {
	return connect(path, 1, "journal_mode(WAL)", "synchronous(FULL)", "fullfsync(1)", foreignKeys)
}

func connect(path string, connections int, pragmas ...string) (*sql.DB, error) {
	query := url.Values{"_pragma": append([]string{"busy_timeout(10000)"}, pragmas...), "_txlock": {"immediate"}}
	// A Windows path needs a slash before its drive letter.
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: query.Encode()}
	pool, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, fmt.Errorf("open database: %w", err)
	}
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)
	return pool, nil
}

// Close releases the directory.
func (s *Store) Close() error {
	var err error
	for _, pool := range []*sql.DB{s.reader, s.writer} {
		if pool != nil {
			err = errors.Join(err, pool.Close())
		}
	}
	if s.claim != nil {
		err = errors.Join(err, s.claim.Close())
	}
	return err
}

// Dir is the data directory's absolute path.
func (s *Store) Dir() string { return s.dir }

func (s *Store) path(parts ...string) string {
	return filepath.Join(append([]string{s.dir}, parts...)...)
}
