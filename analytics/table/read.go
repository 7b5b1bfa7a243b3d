package table

import (
	"context"
	"encoding/csv"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
)

// ReadFile reads the table in a file.
func ReadFile(ctx context.Context, path string, o ReadOptions) (*Table, *Reading, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, fault.Invalidf("The file %s cannot be opened.", path)
	}
	defer f.Close()
	return Read(ctx, f, math.MaxInt64, o)
}

// Read reads a table.
func Read(_ context.Context, src io.ReaderAt, size int64, o ReadOptions) (*Table, *Reading, error) {
	t, err := readText(src, size)
	if err != nil {
		return nil, nil, err
	}
	for j, c := range t.Columns {
		if numbers, bad := toNumbers(c); bad == "" {
			t.Columns[j] = numbers
		}
	}
	t, err = t.Apply(o.Columns)
	return t, &Reading{Format: Format{Kind: "delimited", Separator: "comma", Encoding: "utf-8", HeaderRow: 1}}, err
}

func readText(src io.ReaderAt, size int64) (*Table, error) {
	records, err := csv.NewReader(io.NewSectionReader(src, 0, size)).ReadAll()
	if err != nil {
		return nil, fault.Invalidf("The file cannot be read: %v.", err)
	}
	if len(records) < 2 {
		return nil, fault.Invalidf("The file is empty.")
	}
	t := &Table{}
	for j, name := range records[0] {
		labels := make([]string, len(records)-1)
		for i := range labels {
			if cell := records[i+1][j]; cell != "NA" {
				labels[i] = cell
			}
		}
		t.Columns = append(t.Columns, NewLabels(name, labels))
	}
	return t, nil
}

func toNumbers(c *Column) (out *Column, bad string) {
	values := make([]float64, c.Len())
	for i := range values {
		var err error
		if values[i], err = strconv.ParseFloat(c.Label(i), 64); err != nil {
			if values[i] = math.NaN(); !c.Missing(i) {
				bad = c.Label(i)
			}
		}
	}
	return NewNumbers(c.Name, values), bad
}

func withLevels(c *Column, first []string) *Column {
	out := &Column{Name: c.Name, Type: c.Type, Levels: slices.Clone(first), Codes: make([]int32, c.Len())}
	for _, level := range c.Levels {
		if !slices.Contains(first, level) {
			out.Levels = append(out.Levels, level)
		}
	}
	for i := range out.Codes {
		out.Codes[i] = int32(slices.Index(out.Levels, c.Label(i)))
	}
	return out
}

// Apply returns the table with some columns' types or level orders changed.
func (t *Table) Apply(overrides map[string]Override) (*Table, error) {
	out := &Table{Columns: slices.Clone(t.Columns)}
	for name, o := range overrides {
		c, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		j := slices.Index(t.Columns, c)
		if o.Type == Number {
			out.Columns[j], _ = toNumbers(c)
		} else {
			out.Columns[j] = withLevels(c.AsCategory(), o.Levels)
		}
	}
	return out, nil
}

// NewRows is a block of rows to predict.
type NewRows struct {
	Input   *Table   // the input's own columns, to echo
	Matched *Table   // one column for each field, in order
	Notes   []string // one for each row, or nil
}

// ReadNew reads rows to predict, in blocks and in order.
func ReadNew(_ context.Context, src io.ReaderAt, size int64, fields []Field, optional []string, _ ReadOptions, each func(*NewRows) error) error {
	t, err := readText(src, size)
	if err != nil {
		return err
	}
	rows, err := match(t, fields, optional)
	if err != nil {
		return err
	}
	return each(rows)
}

// MatchRecords reads rows from the API or a form.
func MatchRecords(records []map[string]string, fields []Field, optional []string) (*NewRows, error) {
	t := &Table{}
	for _, f := range fields {
		labels := make([]string, len(records))
		for i, record := range records {
			labels[i] = record[f.Name]
		}
		t.Columns = append(t.Columns, NewLabels(f.Name, labels))
	}
	return match(t, fields, optional)
}

func match(t *Table, fields []Field, optional []string) (*NewRows, error) {
	rows := &NewRows{Input: t, Matched: &Table{}}
	for _, f := range fields {
		c, err := t.Column(f.Name)
		if err != nil && !slices.Contains(optional, f.Name) {
			return nil, err
		} else if err != nil {
			c = NewLabels(f.Name, make([]string, t.Rows()))
		}
		if f.Type == Number || f.Type == Date {
			c, _ = toNumbers(c)
		} else {
			c = withLevels(c, f.Levels)
		}
		c.Type = f.Type
		rows.Matched.Columns = append(rows.Matched.Columns, c)
	}
	return rows, nil
}
