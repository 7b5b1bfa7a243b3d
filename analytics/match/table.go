package match

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// compact reports whether the samples' columns are so large that they are held as coded text. That
// takes half the memory of numbers, shares it with the samples, and is written out the same.
func (s *study) compact() bool { return s.in.Data.Rows()*s.samples > 20_000_000 }

// table is the user's rows, then how many times the match uses each, then each sample's count.
func (r *run) table(ctx context.Context) (*table.Table, error) {
	names := design.Names{}
	for _, c := range r.in.Data.Columns {
		names.Unique(c.Name)
	}
	match := r.widen(r.match)
	made := &table.Table{Columns: append(slices.Clone(r.in.Data.Columns), numberColumn(names.Unique("match"), match))}
	column := numberColumn
	if r.compact() {
		column = codedColumn
	}
	for i, sample := range r.drawn {
		if r.asMatch[i] {
			sample = match
		}
		made.Columns = append(made.Columns, column(names.Unique("sample_"+strconv.Itoa(i+1)), r.widen(sample)))
		r.drawn[i] = nil
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return made, nil
}

// widen gives the rows that were left out a count of 0.
func (r *run) widen(uses []int32) []int32 {
	if len(uses) == r.in.Data.Rows() {
		return uses
	}
	wide := make([]int32, r.in.Data.Rows())
	for row, source := range r.rows.Source {
		wide[source] = uses[row]
	}
	return wide
}

func numberColumn(name string, uses []int32) *table.Column {
	values := make([]float64, len(uses))
	for row, count := range uses {
		values[row] = float64(count)
	}
	return table.NewNumbers(name, values)
}

func codedColumn(name string, uses []int32) *table.Column {
	c := &table.Column{Name: name, Type: table.Text, Codes: uses}
	for count := range slices.Max(uses) + 1 {
		c.Levels = append(c.Levels, strconv.Itoa(int(count)))
	}
	return c
}

// Pick gives the rows of one sample, counted from 1, or of the match itself for 0. made is the
// table of the same run. The answer has the user's own columns, and a row once for each use.
func (r *Result) Pick(made *table.Table, sample int) (*table.Table, error) {
	if sample < 0 || sample > r.Samples {
		return nil, fault.Fieldf("sample", "There is no sample %d. Choose from 1 to %s, or 0 for the match itself.", sample, report.Integer(r.Samples))
	}
	foreign := fault.Invalidf("This table does not hold the run's samples. Run the analysis again.")
	own := len(made.Columns) - r.Samples - 1
	if own < 1 {
		return nil, foreign
	}
	var rows []int
	for row := range made.Rows() {
		count := countAt(made.Columns[own+sample], row)
		if math.IsNaN(count) || float64(len(rows))+count > float64(r.Matched.Treated+r.Matched.Control) {
			return nil, foreign
		}
		for range int(count) {
			rows = append(rows, row)
		}
	}
	return (&table.Table{Columns: made.Columns[:own]}).Take(rows), nil
}
