package jobs

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/jobs/remote"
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
	estimate float64 // the seconds that the whole run was expected to take, or 0
	latest   analysis.Progress
	advanced time.Time // when the fraction last grew
	base     float64   // the fraction that was shown then
}

func (m *meter) start(at time.Time, estimate float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.started, m.advanced = at, at
	m.estimate = estimate
}

func (m *meter) record(p analysis.Progress) { m.recordAt(p, time.Now()) }

func (m *meter) recordAt(p analysis.Progress, at time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if p.Fraction > m.latest.Fraction {
		p.Fraction = min(p.Fraction, 1)
		m.base, m.advanced = max(p.Fraction, m.shownAt(at)), at
	} else {
		p.Fraction = m.latest.Fraction
	}
	if waits(p) != waits(m.latest) {
		m.base, m.advanced = max(m.base, m.shownAt(at)), at
	}
	p.Standings = slices.Clone(p.Standings)
	m.latest = p
}

func (m *meter) read() db.Progress { return m.readAt(time.Now()) }

// readAt counts down the time that was left. Once that has passed, it no longer claims to know.
func (m *meter) readAt(at time.Time) db.Progress {
	m.mu.Lock()
	defer m.mu.Unlock()
	progress := db.Progress{Progress: m.latest}
	progress.Fraction = m.shownAt(at)
	if !waits(m.latest) {
		progress.SecondsLeft = max(0, m.leftAtAdvance()-at.Sub(m.advanced).Seconds())
	}
	return progress
}

// leftAtAdvance is the seconds that were left at the last advance: by the pace until then, or before
// there is one, by the estimate.
func (m *meter) leftAtAdvance() float64 {
	done, spent := m.latest.Fraction, m.advanced.Sub(m.started)
	if done < leastFraction || spent < leastTime {
		return m.estimate - spent.Seconds()
	}
	return spent.Seconds() * (1 - done) / done
}

// shownAt keeps the fraction moving through a large fit, which reports nothing until it ends. It goes
// on at the pace so far, ever more slowly: after a share x of the time that was left, by x / (1 + 1.5x)
// of the rest.
func (m *meter) shownAt(at time.Time) float64 {
	if m.started.IsZero() || waits(m.latest) {
		return m.base
	}
	const nearlyAll, leastSecondsLeft = 0.99, 10
	x := at.Sub(m.advanced).Seconds() / max(leastSecondsLeft, m.leftAtAdvance())
	return m.base + max(0, nearlyAll-m.base)*x/(1+1.5*x)
}

// waits holds while a run is held up for want of workers.
func waits(p analysis.Progress) bool { return strings.HasPrefix(p.Stage, remote.Waiting) }
