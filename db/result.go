package db

import (
	"context"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/internal/cache"
)

// ParsedResult reads a finished run's result, or finds it read. It is shared, so do not change it.
// A comparison of many runs would otherwise parse them all again for each of its views.
func (s *Store) ParsedResult(ctx context.Context, run *Run) (analysis.Result, error) {
	if err := run.MustBeDone(); err != nil {
		return nil, err
	}
	return cache.Get(s.loaded, "result "+run.bundleHash, func() (analysis.Result, int64, error) {
		// Others may be waiting for this same load, so it outlives the request that began it.
		stored, err := s.Result(context.WithoutCancel(ctx), run)
		if err != nil {
			return nil, 0, err
		}
		result, err := analytics.ParseResult(stored)
		return result, int64(len(stored)), err
	})
}
