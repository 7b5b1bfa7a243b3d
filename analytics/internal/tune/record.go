package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/resample"
)

// Record is all that is known of one model's candidates. What it holds does not depend on the
// order in which answers arrive.
type Record struct {
	Entry      *Entry
	Candidates []Candidate
	// Chosen indexes Candidates, or is -1 if all failed.
	Chosen int
	// Notices counts the splits on which the learner said each kind of thing.
	Notices map[string]*Noticed
	Seconds float64
	// Fits counts those done, and FitsSaved those that adaptive resampling spared.
	Fits, FitsSaved int
	// Averaged makes the final model the average of the fits on the splits, in place of a fit on all rows.
	Averaged bool

	problem *Problem
}

// Candidate is one candidate's record.
type Candidate struct {
	// Scores has each split's metrics, or nil where it was not scored.
	Scores [][]float64
	// Failure is that of the earliest split that failed.
	Failure string
	Dropped bool
	Counts  metrics.Counts // over all splits

	fits        *SplitFits
	failedSplit int
	apparent    []float64
	heldOut     []float64 // by row, NaN where there is none; nil unless kept
}

// Noticed is one kind of notice.
type Noticed struct {
	learn.Notice // the first in alphabetical order
	Splits       map[int]bool
}

// NewRecord starts the record of one of a problem's entries.
func (p *Problem) NewRecord(entry int) *Record {
	r := &Record{Entry: p.Entries[entry], problem: p, Notices: map[string]*Noticed{}}
	r.Candidates = make([]Candidate, len(r.Entry.Candidates))
	for c := range r.Candidates {
		r.Candidates[c].fits = &SplitFits{}
	}
	return r
}

// Replay fills in a candidate's record from held-out predictions that were kept elsewhere: one set
// for all rows for each pass of the splits over them.
func (r *Record) Replay(candidate int, passes []learn.Predictions) {
	p := r.problem
	for split := range p.Splits.Count() {
		rows, pass := p.Splits.Split(split).Test, split*len(passes)/p.Splits.Count()
		predictions, outcome := passes[pass].Take(rows), metrics.OutcomeOf(p.Data).Take(rows)
		r.score(&r.Candidates[candidate], split, newTrial(outcome, predictions, nil))
	}
	r.Candidates[candidate].heldOut = passes[0].Values
}

// Add takes in a task's answer, or its failure.
func (r *Record) Add(t Task, a Answer, failure error) {
	r.Seconds += a.Seconds
	r.Fits++
	for _, notice := range a.Notices {
		seen := cmp.Or(r.Notices[notice.Code], &Noticed{Notice: notice, Splits: map[int]bool{}})
		if notice.Message < seen.Message {
			seen.Notice = notice
		}
		seen.Splits[t.Split], r.Notices[notice.Code] = true, seen
	}
	for i, index := range t.Candidates {
		c := &r.Candidates[index]
		if failure != nil {
			c.fail(t.Split, failure.Error())
		} else if trial := a.Trials[i]; trial.Failure != "" {
			c.fail(t.Split, trial.Failure)
		} else {
			r.score(c, t.Split, trial)
			r.keep(c, a.Rows, trial.Predictions)
			c.fits.Add(t.Split, a.Fit)
		}
	}
}

func (c *Candidate) fail(split int, why string) {
	if c.Failure == "" || split < c.failedSplit {
		c.Failure, c.failedSplit = why, split
	}
}

func (r *Record) score(c *Candidate, split int, trial Trial) {
	if split == AllRows {
		c.apparent = trial.Scores
		return
	}
	if c.Scores == nil {
		c.Scores = make([][]float64, r.problem.Splits.Count())
	}
	if c.Scores[split] != nil { // a refit for its predictions
		return
	}
	c.Scores[split] = trial.Scores
	if c.Counts == nil {
		c.Counts = trial.Counts
		return
	}
	for i, row := range trial.Counts {
		for j, count := range row {
			c.Counts[i][j] += count
		}
	}
}

func (r *Record) keep(c *Candidate, rows []int, predictions []float64) {
	width := r.Entry.Shape.Width()
	if c.heldOut == nil && len(rows) > 0 {
		c.heldOut = slices.Repeat([]float64{math.NaN()}, width*r.problem.Data.X.Rows)
	}
	for i, row := range rows {
		copy(c.heldOut[row*width:], predictions[i*width:(i+1)*width])
	}
}

// HeldOut gives the rows for which a candidate's predictions were kept, and those predictions.
func (r *Record) HeldOut(candidate int) ([]int, learn.Predictions) {
	all := learn.Predictions{Width: r.Entry.Shape.Width(), Values: r.Candidates[candidate].heldOut}
	rows := slices.DeleteFunc(stats.Sequence(all.Rows()), func(row int) bool { return math.IsNaN(all.Row(row)[0]) })
	return rows, all.Take(rows)
}

// Series gives one metric of a candidate on each split, NaN where there is none.
func (c *Candidate) Series(metricIndex int) []float64 {
	series := make([]float64, len(c.Scores))
	for split, scores := range c.Scores {
		series[split] = math.NaN()
		if scores != nil {
			series[split] = scores[metricIndex]
		}
	}
	return series
}

// Summary gives a candidate's metrics and their standard deviations over splits, in the order of
// metric.For. Both are nil without a score, and the second where predictions are pooled.
func (r *Record) Summary(candidate int) (means, sds []float64) {
	c, splits := &r.Candidates[candidate], r.problem.Splits
	switch {
	case c.Failure != "" || (c.Scores == nil && c.apparent == nil):
		return nil, nil
	case splits.Pooled():
		rows, predictions := r.HeldOut(candidate)
		return metrics.OutcomeOf(r.problem.Data).Take(rows).Score(predictions), nil
	}
	for m := range metric.For(r.Entry.Shape.Classes) {
		mean, sd := stats.MeanSD(c.Series(m))
		if splits.Method() == resample.Boot632 && c.apparent != nil { // Efron (1983)
			mean = 0.632*mean + 0.368*c.apparent[m]
		}
		means, sds = append(means, mean), append(sds, sd)
	}
	return means, sds
}

// running lists the candidates that neither failed nor were dropped.
func (r *Record) running() []int {
	return slices.DeleteFunc(stats.Sequence(len(r.Candidates)), func(c int) bool {
		return r.Candidates[c].Failure != "" || r.Candidates[c].Dropped
	})
}
