// Package monitor compares new rows with those that a model learned from, and scores its predictions once their
// outcomes are known.
package monitor

import (
	"encoding/json"
	"errors"
	"io/fs"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const referenceFile = "monitor.json"

// ErrNoReference is the answer for a bundle that does not describe its training data.
var ErrNoReference = fault.New(fault.Conflict,
	"This model does not describe its training data, as those saved by the first release do not, so new rows cannot be compared with it. It still predicts. Run it again to watch it.")

// Reference describes a model's training rows. It is immutable.
type Reference struct{ stored }

type stored struct {
	Rows    int            `json:"rows"`
	Columns []distribution `json:"columns"`
	// Mean and SD are of the model's answers to some training rows. They are undefined for three classes or more.
	Mean report.Num `json:"mean"`
	SD   report.Num `json:"sd"`
}

// distribution is a column's training rows, counted in bins. The first three bins are the same for every column.
// Then a number has one up to each cut and one beyond the last, and a category one for each of Levels.
type distribution struct {
	Name string `json:"name"`
	// Weight is the column's share of the model's importance.
	Weight float64   `json:"weight"`
	Least  float64   `json:"least,omitempty"`
	Most   float64   `json:"most,omitempty"`
	Cuts   []float64 `json:"cuts,omitempty"`
	Levels []string  `json:"levels,omitempty"`
	Counts []int     `json:"counts"`
	// Labelled marks a category. Singles counts its levels of one row, which estimates how many of the next so many
	// rows would have a new one (Good 1953).
	Labelled bool `json:"labelled,omitempty"`
	Singles  int  `json:"singles,omitempty"`
}

const (
	missingBin = iota
	belowBin   // for a category, the known levels that are too rare to have a bin
	aboveBin   // for a category, the new levels
	firstBin
)

// Describe adds a description of the training rows to a run's extras. columns holds those of the model's fields that
// can be watched, importance may rank them, and answers may hold the model's predictions for some of the rows.
func Describe(out *analysis.Output, columns []*table.Column, importance map[string]float64, answers *table.Table) error {
	r := stored{Mean: report.Undefined(), SD: report.Undefined()}
	total := 0.0
	for _, c := range columns {
		total += max(0, importance[c.Name])
	}
	for _, c := range columns {
		d := describe(c)
		if d.Weight = 1 / float64(len(columns)); total > 0 {
			d.Weight = max(0, importance[c.Name]) / total
		}
		r.Rows, r.Columns = c.Len(), append(r.Columns, d)
	}
	if values := watchedAnswer(out.Model.Info(), answers); values != nil {
		mean, sd := stats.MeanSD(values)
		r.Mean, r.SD = report.Num(mean), report.Num(sd)
	}
	text, err := json.Marshal(r)
	if out.Extras == nil {
		out.Extras = analysis.Files{}
	}
	out.Extras[referenceFile] = text
	return err
}

// watchedAnswer gives the predicted numbers, or the event's probabilities, or nil.
func watchedAnswer(info analysis.ModelInfo, answers *table.Table) []float64 {
	if answers == nil {
		return nil
	}
	name := "prediction"
	if info.Positive != "" {
		name = "prob_" + info.Positive
	}
	if c, err := answers.Column(name); err == nil && !c.Labelled() {
		return c.Numbers
	}
	return nil
}

func describe(c *table.Column) distribution {
	const bands, fewestRows, mostLevels, mostSorted = 10, 10, 100, 50_000
	d := distribution{Name: c.Name, Labelled: c.Labelled()}
	if d.Labelled {
		rows := make([]int, len(c.Levels))
		for _, code := range c.Codes {
			if code >= 0 {
				rows[code]++
			}
		}
		for level, count := range rows {
			if count >= max(fewestRows, c.Len()/mostLevels+1) {
				d.Levels = append(d.Levels, c.Levels[level])
			} else if count == 1 {
				d.Singles++
			}
		}
	} else if present := stats.Present(c.Numbers); len(present) > 0 {
		d.Least, d.Most = slices.Min(present), slices.Max(present)
		sorted := stats.Sorted(stats.Gather(present, stats.Stratified(len(present), mostSorted)))
		for band := 1; band < bands; band++ {
			d.Cuts = append(d.Cuts, sorted[band*len(sorted)/bands])
		}
		d.Cuts = slices.Compact(d.Cuts)
	}
	d.Counts = make([]int, d.bins())
	d.count(c, len(c.Levels), d.Counts)
	return d
}

func (d *distribution) bins() int {
	if d.Labelled {
		return firstBin + len(d.Levels)
	}
	return firstBin + len(d.Cuts) + 1
}

// count adds a column's rows to their bins. Its levels beyond the first known are new.
func (d *distribution) count(c *table.Column, known int, counts []int) {
	if d.Labelled {
		bins := make([]int, 1+len(c.Levels)) // by code, from −1; 0 until it is needed
		for _, code := range c.Codes {
			if code >= 0 && bins[code+1] == 0 {
				bins[code+1] = d.binOf(c.Levels[code], int(code) < known)
			}
			counts[bins[code+1]]++
		}
		return
	}
	for _, x := range c.Numbers {
		bin := firstBin
		for _, cut := range d.Cuts {
			if x > cut {
				bin++
			}
		}
		switch {
		case math.IsNaN(x):
			bin = missingBin
		case x < d.Least:
			bin = belowBin
		case x > d.Most:
			bin = aboveBin
		}
		counts[bin]++
	}
}

func (d *distribution) binOf(level string, known bool) int {
	switch at := slices.Index(d.Levels, level); {
	case at >= 0:
		return firstBin + at
	case known:
		return belowBin
	}
	return aboveBin
}

// Open reads the description from a bundle's extras.
func Open(extras fs.FS) (*Reference, error) {
	text, err := fs.ReadFile(extras, referenceFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNoReference
	} else if err != nil {
		return nil, err
	}
	r := &Reference{}
	broken := func(d distribution) bool {
		return len(d.Counts) != d.bins() || slices.Min(d.Counts) < 0 || sum(d.Counts) != r.Rows || d.Singles < 0 || d.Singles > r.Rows || !(d.Weight >= 0 && d.Weight <= 1)
	}
	if json.Unmarshal(text, &r.stored) != nil || r.Rows > math.MaxInt32 || slices.ContainsFunc(r.Columns, broken) {
		return nil, fault.Invalidf("The bundle's description of its training data is damaged. Download or save the model again.")
	}
	return r, nil
}

func sum(counts []int) (total int) {
	for _, count := range counts {
		total += count
	}
	return total
}
