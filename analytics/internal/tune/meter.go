package tune

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Meter turns finished work into progress. Learners' estimates are rough, so each model's
// remaining work is rescaled by how its finished work compared with its estimate. It is safe for
// concurrent use.
type Meter struct {
	report func(analysis.Progress)

	mutex    sync.Mutex
	work     map[*Entry]*work
	progress analysis.Progress
}

type work struct {
	planned, done float64 // estimated seconds
	spent         float64 // measured seconds
	score         *analysis.Figure
}

// NewMeter makes a meter that reports to the given function.
func NewMeter(report func(analysis.Progress)) *Meter {
	return &Meter{report: report, work: map[*Entry]*work{}}
}

func (m *Meter) of(e *Entry) *work {
	if m.work[e] == nil {
		m.work[e] = &work{}
	}
	return m.work[e]
}

// Plan adds to the work expected for a model, in estimated seconds.
func (m *Meter) Plan(e *Entry, estimate float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.of(e).planned += estimate
}

// Record records a piece of work, and reports.
func (m *Meter) Record(e *Entry, stage string, estimate, seconds float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.of(e).done += estimate
	m.of(e).spent += seconds
	var spent, left float64
	for _, w := range m.work {
		pace := 1.0
		if w.done > 0 {
			pace = w.spent / w.done
		}
		spent, left = spent+w.spent, left+pace*max(0, w.planned-w.done)
	}
	if spent > 0 {
		m.progress.Fraction = max(m.progress.Fraction, min(0.99, spent/(spent+left)))
	}
	m.progress.Stage = stage
	m.report(m.progress)
}

// SetScore records a model's score so far, for the next report.
func (m *Meter) SetScore(e *Entry, by metric.Metric, score float64) {
	if math.IsNaN(score) {
		return
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.of(e).score = &analysis.Figure{Label: e.Label(), Value: report.Num(score), Text: report.Figure(score, 3), Detail: by.Label}
	var standings []analysis.Figure
	for _, w := range m.work {
		if w.score != nil {
			standings = append(standings, *w.score)
		}
	}
	slices.SortFunc(standings, func(a, b analysis.Figure) int {
		return cmp.Or(cmp.Compare(by.Loss(float64(a.Value)), by.Loss(float64(b.Value))), cmp.Compare(a.Label, b.Label))
	})
	m.progress.Standings = standings
}
