package shaping

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

func (s *shaper) filter() error {
	e, err := formula.ParseExpression(s.step.Where)
	if err != nil {
		return err
	}
	source, err := s.source(e)
	if err != nil {
		return err
	}
	flags, absent, err := compute.Condition(e, source)
	if err != nil {
		return err
	}
	s.noteAbsent(absent)
	// Counting without branches is several times faster where about half the rows are kept.
	rows, kept, unknown := make([]int32, len(flags)+1), 0, 0
	for row, flag := range flags {
		rows[kept] = int32(row)
		kept += int(flag+1) >> 1
		unknown += int(uint8(flag) >> 7)
	}
	if unknown > 0 {
		s.note(report.Notef("filter_missing", "", "The filter also left out %s for which a missing value leaves the condition unknown.", report.Count(unknown, "row")))
	}
	s.Lineage.add(link{RowStep: RowStep{Where: &Expression{e}}})
	return s.keep(rows[:kept])
}

func (s *shaper) distinct() error {
	keys := s.Table.Columns
	if len(s.step.Columns) > 0 {
		var err error
		if keys, err = find(s.Table, s.step.Columns); err != nil {
			return err
		}
	}
	g, err := groupRows(s.ctx, keys, s.Table.Rows())
	if err != nil {
		return err
	}
	return s.keep(g.first)
}

// keep leaves only the given rows, which are in rising order.
func (s *shaper) keep(rows []int32) error {
	if len(rows) == s.Table.Rows() {
		return nil
	}
	columns, err := s.gather(s.Table.Columns, rows)
	s.Table = &table.Table{Columns: columns}
	return err
}

func (s *shaper) sort() error {
	keys := make([]sortKey, len(s.step.By))
	for k, text := range s.step.By {
		var err error
		if keys[k], err = s.sortKey(text); err != nil {
			return err
		}
	}
	columns, err := s.gather(s.Table.Columns, orderRows(keys, s.Table.Rows()))
	s.Table = &table.Table{Columns: columns}
	return err
}

type sortKey struct {
	column     *table.Column
	descending bool
}

// sortKey reads a column's name, perhaps inside desc() or after a minus sign.
func (s *shaper) sortKey(text string) (sortKey, error) {
	c, err := s.Table.Column(text)
	if err == nil {
		return sortKey{column: c}, nil
	}
	for _, c := range s.Table.Columns {
		for _, name := range []string{c.Name, formula.Quote(c.Name)} {
			if text == "desc("+name+")" || text == "-"+name {
				return sortKey{column: c, descending: true}, nil
			}
		}
	}
	return sortKey{}, err
}

// orderRows sorts by each key in turn, from the last, which suffices because each sort is stable.
// Missing values come last in either direction, and a category goes by the order of its levels.
func orderRows(keys []sortKey, rows int) []int32 {
	order := sequence(rows)
	for _, key := range slices.Backward(keys) {
		c := key.column
		if c.Type == table.Text {
			c = compute.SortLevels(c)
		}
		values := make([]float64, rows)
		for i, row := range order {
			switch {
			case c.Missing(int(row)):
				values[i] = math.Inf(1)
				continue
			case c.Labelled():
				values[i] = float64(c.Codes[row])
			default:
				values[i] = c.Numbers[row]
			}
			if key.descending {
				values[i] = -values[i]
			}
		}
		order = take(order, stats.Order(values), -1)
	}
	return order
}

func sequence(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// take copies the values at the given rows. Row -1 gives a missing value.
func take[T any](values []T, rows []int32, missing T) []T {
	out := make([]T, len(rows))
	for i, row := range rows {
		if row < 0 {
			out[i] = missing
		} else {
			out[i] = values[row]
		}
	}
	return out
}

func takeColumn(c *table.Column, rows []int32) *table.Column {
	out := *c
	if c.Labelled() {
		out.Codes = take(c.Codes, rows, -1)
		dropUnusedLevels(&out)
	} else {
		out.Numbers = take(c.Numbers, rows, math.NaN())
	}
	return &out
}

func (s *shaper) gather(columns []*table.Column, rows []int32) ([]*table.Column, error) {
	out := make([]*table.Column, len(columns))
	return out, task.For(s.ctx, len(columns), func(_, j int) error {
		out[j] = takeColumn(columns[j], rows)
		return nil
	})
}

// dropUnusedLevels changes c's codes in place. A short list of levels in an order of its own is a scale,
// and stays whole even if nobody gave some answer.
func dropUnusedLevels(c *table.Column) {
	const longestScale = 100
	used := make([]bool, len(c.Levels)+1)
	for _, code := range c.Codes {
		used[code+1] = true
	}
	if !slices.Contains(used[1:], false) || c.Type == table.Category && len(c.Levels) <= longestScale && compute.HasOwnOrder(c.Levels) {
		return
	}
	var levels []string
	recoded := make([]int32, len(used))
	recoded[0] = -1
	for k, level := range c.Levels {
		if used[k+1] {
			recoded[k+1] = int32(len(levels))
			levels = append(levels, level)
		}
	}
	for row, code := range c.Codes {
		c.Codes[row] = recoded[code+1]
	}
	c.Levels = levels
}

// usedLevels lists the labels that some row has, in the order of the levels.
func usedLevels(c *table.Column) []string {
	used := make([]bool, len(c.Levels)+1)
	for _, code := range c.Codes {
		used[code+1] = true
	}
	var levels []string
	for k, level := range c.Levels {
		if used[k+1] {
			levels = append(levels, level)
		}
	}
	return levels
}
