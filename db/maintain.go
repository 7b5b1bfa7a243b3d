package db

import (
	"context"
	"errors"
	"log/slog"
	"runtime/debug"
	"time"
)

// cacheLife is how long an unused table or model stays loaded.
const cacheLife = 5 * time.Minute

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
			if err := s.tidy(ctx, time.Now(), log); err != nil && ctx.Err() == nil {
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

// tidy goes on after a step that fails, because on a full disk a later one may make room.
func (s *Store) tidy(ctx context.Context, at time.Time, log *slog.Logger) error {
	setAside, err := s.sweep(ctx)
	if setAside > 0 {
		log.Warn("the database does not name some stored files, so they are set aside for 30 days; "+
			"if it is an old copy, put the newer one back and restart, and they will return", "files", setAside, "in", s.path(asideDir))
	}
	return errors.Join(err, s.expire(ctx, at), s.expireAside(at), s.keepReserve())
}

func (s *Store) expire(ctx context.Context, at time.Time) error {
	err := s.write(ctx, func(t *tx) {
		for _, name := range []string{"sign_ins", "invitations", "shares"} {
			t.exec(`DELETE FROM `+name+` WHERE expires_at < ?`, at.UnixMilli())
		}
	})
	return errors.Join(err, s.expireBin(ctx, at))
}
