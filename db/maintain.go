package db

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"runtime/debug"
	"time"
)

const (
	undoPeriod = 24 * time.Hour  // how long a deleted run can be brought back
	cacheLife  = 5 * time.Minute // how long an unused table or model stays loaded
)

// Maintain clears what has expired, stray files and idle memory, until ctx ends.
func (s *Store) Maintain(ctx context.Context, log *slog.Logger) {
	minutes, hours := time.NewTicker(time.Minute), time.NewTicker(time.Hour)
	defer minutes.Stop()
	defer hours.Stop()
	s.sweepSoon()
	for {
		select {
		case <-ctx.Done():
			return
		case <-minutes.C:
			if s.loaded.DropUnusedSince(time.Now().Add(-cacheLife)) {
				debug.FreeOSMemory()
			}
		case <-hours.C:
			s.sweepSoon()
		case <-s.orphaned:
			// A full disk can stop the first, and needs the second.
			if err := errors.Join(s.expire(ctx, time.Now()), s.sweep(ctx)); err != nil && ctx.Err() == nil {
				log.Warn("clearing the data directory failed", "error", err)
			}
		}
	}
}

func (s *Store) sweepSoon() {
	select {
	case s.orphaned <- struct{}{}:
	default:
	}
}

func (s *Store) expire(ctx context.Context, at time.Time) error {
	return s.write(ctx, func(t *tx) {
		t.exec(`DELETE FROM runs WHERE deleted_at < ?`, at.Add(-undoPeriod).UnixMilli())
		for _, name := range []string{"sign_ins", "invitations", "shares"} {
			t.exec(`DELETE FROM `+name+` WHERE expires_at < ?`, at.UnixMilli())
		}
	})
}

// sweep removes the files that no row points at. During a backup it leaves them for next time.
func (s *Store) sweep(ctx context.Context) error {
	// Usually there are none, and finding that out need not hold up writers.
	if strays, err := s.strayFiles(ctx); err != nil || len(strays) == 0 {
		return err
	}
	lock, err := tryLock(s.path(filesLock))
	if errors.Is(err, errLockHeld) {
		return nil
	} else if err != nil {
		return err
	}
	defer lock.Close()
	s.filing.Lock()
	defer s.filing.Unlock()
	strays, err := s.strayFiles(ctx)
	for name := range strays {
		err = errors.Join(err, os.Remove(s.path(filesDir, name)))
	}
	return err
}

func (s *Store) strayFiles(ctx context.Context) (map[string]bool, error) {
	entries, err := os.ReadDir(s.path(filesDir))
	if err != nil {
		return nil, err
	}
	used, err := usedFiles(ctx, s.reader)
	if err != nil {
		return nil, err
	}
	strays := make(map[string]bool, len(entries))
	for _, entry := range entries {
		if isHash(entry.Name()) {
			strays[entry.Name()] = true
		}
	}
	for _, hash := range used {
		delete(strays, hash)
	}
	return strays, nil
}

func usedFiles(ctx context.Context, q querier) ([]string, error) {
	return all(ctx, q, scanValue[string], `SELECT hash FROM used_files`)
}

func isHash(name string) bool {
	for _, c := range name {
		if (c < '0' || c > '9') && (c < 'a' || c > 'f') {
			return false
		}
	}
	return len(name) == 64
}
