package monitor

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/foldwise/foldwise/analytics/report"
)

// A change is reported only if it is both beyond chance and large enough to matter.
const (
	// falseAlarms is the chance that unchanged data raise any alarm. It is shared among all the tests.
	falseAlarms = 0.03
	// leastShift is the share of the rows that must have moved, and leastNovelty that which must be missing or unknown.
	leastShift   = 0.1
	leastNovelty = 0.03
)

// Report says how some new rows differ from the training rows.
type Report struct {
	Rows    int    `json:"rows"`
	Drifted bool   `json:"drifted"`
	Verdict string `json:"verdict"`
	// Share is that of the model's importance which lies in the columns that drifted.
	Share float64 `json:"share" doc:"The share of the model's importance that lies in the columns that drifted."`
	// Columns has those that drifted first, and within that the most important.
	Columns     []Column    `json:"columns"`
	Predictions *Prediction `json:"predictions,omitempty"`
}

// Column is one column's change. Its shares are of the new rows.
type Column struct {
	Name       string  `json:"name"`
	Drifted    bool    `json:"drifted"`
	Importance float64 `json:"importance" doc:"Its share of the model's importance."`
	Shift      float64 `json:"shift" doc:"The largest change in the share of rows that are below some value, or that have some level."`
	Missing    float64 `json:"missing"`
	// MissingBefore is the share in the training rows.
	MissingBefore float64 `json:"missing_before"`
	NewLevels     float64 `json:"new_levels"`
	OutOfRange    float64 `json:"out_of_range"`
	// Finding is a sentence on what changed, for a column that drifted.
	Finding string `json:"finding,omitempty"`
}

// Prediction is the change in the average predicted number, or in the average probability of the event.
type Prediction struct {
	Before  float64 `json:"before"`
	Now     float64 `json:"now"`
	Drifted bool    `json:"drifted"`
}

// Compare judges a tally that [Reference.Watch] made.
func (r *Reference) Compare(t Tally) Report {
	out := Report{Rows: t.Rows, Columns: []Column{}}
	var drifted []string
	for j, d := range r.Columns {
		if j >= len(t.Bins) || len(t.Bins[j]) != d.bins() || sum(t.Bins[j]) == 0 {
			continue
		}
		// Half of the chance of a false alarm is shared evenly, and half by importance.
		c := d.compare(t.Bins[j], falseAlarms*(d.Weight+1/float64(len(r.Columns)))/2)
		if out.Columns = append(out.Columns, c); c.Drifted {
			out.Share += c.Importance
		}
	}
	slices.SortStableFunc(out.Columns, func(a, b Column) int {
		return cmp.Or(cmp.Compare(min(1, len(b.Finding)), min(1, len(a.Finding))), cmp.Compare(b.Importance, a.Importance))
	})
	for _, c := range out.Columns {
		if c.Drifted {
			drifted = append(drifted, fmt.Sprintf("%q", c.Name))
		}
	}
	out.Predictions = r.comparePredictions(t)
	out.Drifted = drifted != nil || out.Predictions != nil && out.Predictions.Drifted
	out.Verdict = out.verdict(drifted)
	return out
}

// comparePredictions asks for a clear margin, since the reference's answers are to rows that the model has seen.
func (r *Reference) comparePredictions(t Tally) *Prediction {
	const fewestRows, referenceRows, leastChange, leastZ = 30, 500, 0.25, 4
	if t.Answered == 0 || !r.Mean.Defined() || !r.SD.Defined() {
		return nil
	}
	p := &Prediction{Before: float64(r.Mean), Now: t.Sum / float64(t.Answered)}
	stdError := math.Sqrt(1/float64(t.Answered) + 1/float64(max(1, min(r.Rows, referenceRows))))
	p.Drifted = t.Answered >= fewestRows && r.SD > 0 && math.Abs(p.Now-p.Before) > float64(r.SD)*max(leastChange, leastZ*stdError)
	return p
}

func (r *Report) verdict(drifted []string) string {
	const fewRows = 30
	var moved string
	if p := r.Predictions; p != nil && p.Drifted {
		moved = fmt.Sprintf(" The average prediction is %s, where it was %s.", report.Figure(p.Now, 3), report.Figure(p.Before, 3))
	}
	switch {
	case drifted != nil:
		return fmt.Sprintf("These rows differ from the training data in %s. That is %s of what the model relies on.%s Check the units and the source before you rely on the answers.",
			report.List(drifted, 4), report.Percent(r.Share), moved)
	case r.Drifted:
		return "No one column has changed clearly, but the answers have." + moved
	case r.Rows < fewRows:
		return "Nothing here is unlike the training data, but so few rows could show only a gross change."
	}
	return "These rows look like the training data."
}

// contrast is how many of the old and of the new rows have some property.
type contrast struct{ old, olds, now, nows int }

func share(count, total int) float64 { return float64(count) / float64(max(1, total)) }

func (c contrast) change() float64 { return math.Abs(share(c.now, c.nows) - share(c.old, c.olds)) }

// chance is Fisher's exact probability of so large a change in the direction seen. It holds at any size, and also
// where a cut is one of the old values.
func (c contrast) chance() float64 {
	if c.olds == 0 || c.nows == 0 {
		return 1
	}
	if share(c.now, c.nows) < share(c.old, c.olds) {
		c.old, c.now = c.olds-c.old, c.nows-c.now
	}
	choose := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	term := math.Exp(choose(c.nows, c.now) + choose(c.olds, c.old) - choose(c.nows+c.olds, c.now+c.old))
	total := term
	for ; c.now < c.nows && c.old > 0 && term > 1e-12*total; c.now, c.old = c.now+1, c.old-1 {
		term *= float64(c.nows-c.now) / float64(c.now+1) * float64(c.old) / float64(c.olds-c.old+1)
		total += term
	}
	return total
}

func (c contrast) shares() (now, before string) {
	return report.Percent(share(c.now, c.nows)), report.Percent(share(c.old, c.olds))
}

// compare shares the level among the column's tests, by Bonferroni's inequality.
func (d *distribution) compare(counts []int, level float64) Column {
	missing := contrast{d.Counts[missingBin], sum(d.Counts), counts[missingBin], sum(counts)}
	olds, nows := missing.olds-missing.old, missing.nows-missing.now
	c := Column{Name: d.Name, Importance: d.Weight, Missing: share(missing.now, missing.nows), MissingBefore: share(missing.old, missing.olds)}
	level /= 2 * float64(len(counts))
	find := func(found contrast, least float64, wording string) {
		if !c.Drifted && found.change() >= least && found.chance() < level {
			now, before := found.shares()
			c.Drifted, c.Finding = true, fmt.Sprintf("%s %s, against %s in training.", now, wording, before)
		}
	}
	if d.Labelled {
		c.NewLevels = share(counts[aboveBin], missing.nows)
		if unseen := (contrast{min(d.Singles, olds), olds, counts[aboveBin], nows}); share(unseen.now, nows) > share(unseen.old, olds) {
			find(unseen, leastNovelty, "have a value that no training row had")
		}
	} else {
		c.OutOfRange = share(counts[belowBin]+counts[aboveBin], missing.nows)
		find(contrast{0, olds, counts[belowBin], nows}, leastNovelty, "are below the least training value")
		find(contrast{0, olds, counts[aboveBin], nows}, leastNovelty, "are above the greatest training value")
	}
	find(missing, leastNovelty, "are missing")

	largest, wording := contrast{}, ""
	upTo := contrast{0, olds, counts[belowBin], nows}
	for bin := firstBin; bin < len(counts) && nows > 0; bin++ {
		upTo.old += d.Counts[bin]
		upTo.now += counts[bin]
		switch own := (contrast{d.Counts[bin], olds, counts[bin], nows}); {
		case d.Labelled && own.change() > largest.change():
			largest, wording = own, fmt.Sprintf("are %q", d.Levels[bin-firstBin])
		case !d.Labelled && bin-firstBin < len(d.Cuts) && upTo.change() > largest.change():
			largest, wording = upTo, "lie in the lower part of the range"
		}
	}
	c.Shift = largest.change()
	find(largest, leastShift, wording)
	return c
}
