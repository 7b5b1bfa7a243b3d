package table

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	histogramBins    = 20
	levelsListed     = 1000
	textValuesListed = 50
)

// Profile describes a table and how it was read.
type Profile struct {
	Rows    int             `json:"rows"`
	Format  Format          `json:"format"`
	Notes   []report.Note   `json:"notes"`
	Columns []ColumnProfile `json:"columns"`
	// LeftOut and RowsLeftOut are as in [Reading].
	LeftOut     []SourceRow `json:"left_out,omitempty" doc:"The first thousand of the file's rows that are not in the table. keep_rows keeps one."`
	RowsLeftOut int         `json:"rows_left_out,omitempty"`
}

// ColumnProfile describes one column. Figures that do not apply to its type are undefined.
type ColumnProfile struct {
	Name        string     `json:"name"`
	Type        Type       `json:"type" enum:"number,category,date,text"`
	Description string     `json:"description,omitempty" doc:"The label or question that the file gives the column."`
	Unit        string     `json:"unit,omitempty" doc:"What the file wrote beside each number."`
	Missing     int        `json:"missing"`
	Distinct    int        `json:"distinct"`
	Mean        report.Num `json:"mean"`
	SD          report.Num `json:"sd"`
	Min         Bound      `json:"min"`
	Max         Bound      `json:"max"`
	// Levels is in the column's order. It holds only the commonest where Distinct is larger.
	Levels []LevelCount `json:"levels,omitempty"`
	// Histogram counts a number or a date in bins of equal width from Min to Max. Whole numbers
	// over a short range get a bin each.
	Histogram []int `json:"histogram,omitempty"`
}

// LevelCount is how many rows hold a label.
type LevelCount struct {
	Label string `json:"label"`
	Count int    `json:"count"`
}

// Bound is a column's least or greatest value. In JSON it is a number, an ISO date or null.
type Bound struct {
	Value report.Num
	Date  bool
}

// String writes the bound for people.
func (b Bound) String() string {
	if b.Date && b.Value.Defined() {
		return FormatDate(math.Floor(float64(b.Value)))
	}
	return b.Value.String()
}

// MarshalJSON implements [json.Marshaler].
func (b Bound) MarshalJSON() ([]byte, error) {
	if b.Date && b.Value.Defined() {
		return json.Marshal(b.String())
	}
	return b.Value.MarshalJSON()
}

// UnmarshalJSON implements [json.Unmarshaler].
func (b *Bound) UnmarshalJSON(data []byte) error {
	if b.Date = len(data) > 0 && data[0] == '"'; !b.Date {
		return b.Value.UnmarshalJSON(data)
	}
	day, err := time.Parse(`"`+time.DateOnly+`"`, string(data))
	b.Value = report.Num(day.Unix() / secondsPerDay)
	return err
}

// NewProfile summarises every column. r may be nil.
func NewProfile(ctx context.Context, t *Table, r *Reading) (*Profile, error) {
	p := &Profile{Rows: t.Rows(), Notes: []report.Note{}, Columns: make([]ColumnProfile, len(t.Columns))}
	if r == nil {
		r = &Reading{}
	}
	p.Format, p.Notes = r.Format, append(p.Notes, r.Notes...)
	p.LeftOut, p.RowsLeftOut = r.LeftOut, r.RowsLeftOut
	counters := make([]infer.DistinctCounter, task.Threads(ctx))
	err := task.For(ctx, len(t.Columns), func(worker, i int) error {
		c, none := t.Columns[i], report.Undefined()
		p.Columns[i] = ColumnProfile{Name: c.Name, Type: c.Type, Mean: none, SD: none, Min: Bound{Value: none}, Max: Bound{Value: none}}
		p.Columns[i].Description, p.Columns[i].Unit = r.Descriptions[c.Name], c.Unit
		if c.Labelled() {
			p.Columns[i].countLevels(c)
		} else {
			p.Columns[i].measure(c, &counters[worker])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return p, nil
}

func (p *ColumnProfile) countLevels(c *Column) {
	counts, missing := levelCounts(c)
	var used []int
	for level, n := range counts {
		if n > 0 {
			used = append(used, level)
		}
	}
	p.Missing, p.Distinct = missing, len(used)
	most := levelsListed
	if c.Type == Text {
		most = textValuesListed
	}
	if len(used) > most {
		slices.SortFunc(used, func(a, b int) int { return cmp.Or(counts[b]-counts[a], a-b) })
		used = used[:most]
		slices.Sort(used)
	}
	for _, level := range used {
		p.Levels = append(p.Levels, LevelCount{c.Levels[level], counts[level]})
	}
}

func levelCounts(c *Column) (counts []int, missing int) {
	counts = make([]int, len(c.Levels)+1)
	for _, code := range c.Codes {
		counts[code+1]++
	}
	return counts[1:], counts[0]
}

func (p *ColumnProfile) measure(c *Column, counter *infer.DistinctCounter) {
	low, high, missing := extent(c.Numbers)
	if p.Missing = missing; missing == len(c.Numbers) {
		return
	}
	p.Min, p.Max = Bound{report.Num(low), c.Type == Date}, Bound{report.Num(high), c.Type == Date}
	p.Distinct = counter.Count(c.Numbers, low, high)
	p.Histogram = histogram(c.Numbers, low, high)
	if c.Type == Number {
		mean, sd := stats.MeanSD(c.Numbers)
		p.Mean, p.SD = report.Num(mean), report.Num(sd)
	}
}

// extent finds the range of the values, and counts the missing ones.
func extent(xs []float64) (low, high float64, missing int) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range xs {
		if x >= low && x <= high {
			continue
		}
		if math.IsNaN(x) {
			missing++
			continue
		}
		low, high = min(low, x), max(high, x)
	}
	return low, high, missing
}

func isFraction(x float64) bool { return x > math.Floor(x) }

func histogram(xs []float64, low, high float64) []int {
	bins, scale := histogramBins, histogramBins/(high-low)
	if high == low || (high-low < histogramBins && !slices.ContainsFunc(xs, isFraction)) {
		bins, scale = int(high-low)+1, 1
	}
	if !(scale > 0) || math.IsInf(scale, 0) {
		return nil
	}
	counts := make([]int, bins+1)
	for _, x := range xs {
		if x >= low {
			counts[int((x-low)*scale)]++
		}
	}
	counts[bins-1] += counts[bins]
	return counts[:bins]
}
