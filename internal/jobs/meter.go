package jobs

import (
	"slices"
	"sync"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
)

// A pace measured over less than this says little.
const (
	leastFraction = 0.02
	leastTime     = time.Second
)

// meter holds a running run's latest progress.
type meter struct {
	mu       sync.Mutex
	started  time.Time
	latest   analysis.Progress
	advanced time.Time // when the fraction last grew
}

func (m *meter) start(at time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.started = at
}

func (m *meter) record(p analysis.Progress) { m.recordAt(p, time.Now()) }

func (m *meter) recordAt(p analysis.Progress, at time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if p.Fraction > m.latest.Fraction {
		p.Fraction, m.advanced = min(p.Fraction, 1), at
	} else {
		p.Fraction = m.latest.Fraction
	}
	p.Standings = slices.Clone(p.Standings)
	m.latest = p
}

func (m *meter) read() db.Progress { return m.readAt(time.Now()) }

// readAt counts down at the pace so far. Once that time has passed, it no longer claims to know.
func (m *meter) readAt(at time.Time) db.Progress {
	m.mu.Lock()
	defer m.mu.Unlock()
	progress := db.Progress{Progress: m.latest}
	if m.latest.Fraction >= leastFraction && at.Sub(m.started) >= leastTime {
		whole := m.advanced.Sub(m.started).Seconds() / m.latest.Fraction
		progress.SecondsLeft = max(0, whole-at.Sub(m.started).Seconds())
	}
	return progress
}
