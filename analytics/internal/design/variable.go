package design

import (
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/corpus"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

// variable is a column, or a function of columns, with what was learned of it in training.
type variable struct {
	expr   *formula.Expr
	levels []string       // set for a category
	poly   *polynomial    // set for an orthogonal poly()
	texts  *corpus.Corpus // for text(), the training column, so that it is split into words only once
}

// blankLevel stands for a missing value in a category that is blank in most rows, such as a comment.
// Imputing so many values would erase what such a column mainly says: whether it was filled in.
const blankLevel = "(blank)"

// mostlyBlank reports whether a column has labels in fewer than half its rows.
func mostlyBlank(c *table.Column) bool {
	present := 0
	for _, count := range levelCounts(c) {
		present += count
	}
	return 2*present < len(c.Codes)
}

// WithBlanks writes the blank level into t's columns wherever the design treats a missing value as that
// level. A design made later from a subset of the rows then has the same level.
func (d *Design) WithBlanks(t *table.Table) *table.Table {
	columns := slices.Clone(t.Columns)
	for _, v := range d.variables {
		if v.expr.Kind == formula.Column && slices.Contains(v.levels, blankLevel) {
			j := slices.IndexFunc(columns, func(c *table.Column) bool { return c.Name == v.expr.Name })
			columns[j] = CategoryOf(v.codes(columns[j], &rowNotes{rows: t.Rows()}), v.levels, func(code float64) int { return int(code) })
			columns[j].Name = v.expr.Name
		}
	}
	return &table.Table{Columns: columns}
}

func learnVariable(e *formula.Expr, c columns) (*variable, error) {
	value, err := c.training(e)
	if err != nil {
		return nil, err
	}
	if empty(value) && (value.Labelled() || e.Kind != formula.Column) {
		return nil, fault.Invalidf("%q has no values in the rows used. Remove it from the formula.", e.Label())
	}
	if value.Labelled() && e.Calls("poly") {
		return nil, fault.Invalidf("%q holds labels, not numbers, so it has no polynomial. Use it as it is, or change its type.", e.Args[0].Label())
	}
	v := &variable{expr: e}
	if v.isText() {
		v.texts = corpus.New(value.Levels)
	} else if value.Labelled() {
		v.levels = WithoutEmptyLevels(value).Levels
		if e.Kind == formula.Column && mostlyBlank(value) && !slices.Contains(v.levels, blankLevel) {
			v.levels = append([]string{blankLevel}, v.levels...)
		}
	}
	if degree, raw := e.Polynomial(); degree > 0 && !raw {
		v.poly, err = learnPolynomial(e, value.Numbers, degree)
	}
	return v, err
}

func (v *variable) categorical() bool { return v.levels != nil }

func (v *variable) width(full bool) int {
	switch {
	case v.categorical() && full:
		return len(v.levels)
	case v.categorical():
		return len(v.levels) - 1
	}
	degree, _ := v.expr.Polynomial()
	return max(1, degree)
}

// features gives the variable on any rows: one category, one number, or a polynomial's columns.
func (v *variable) features(c columns, notes *rowNotes) ([]learn.Feature, error) {
	value, undefined, err := c.evaluate(v.expr)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(v.levels, blankLevel) {
		notes.explain(v.expr, value, undefined, c)
	}
	name := v.expr.Label()
	if v.isText() {
		return []learn.Feature{v.textFeature(value)}, nil
	}
	if v.categorical() {
		return []learn.Feature{{Name: name, Levels: v.levels, Values: v.codes(value.AsCategory(), notes)}}, nil
	}
	if value.Labelled() {
		return nil, fault.Invalidf("%q held numbers in training, and holds labels here.", name)
	}
	degree, _ := v.expr.Polynomial()
	if degree == 0 {
		return []learn.Feature{{Name: name, Values: value.Numbers}}, nil
	}
	features := make([]learn.Feature, degree)
	for k, values := range v.poly.basis(value.Numbers, degree) {
		features[k] = learn.Feature{Name: name + strconv.Itoa(k+1), Values: notes.overflows(name, values)}
		if degree == 1 {
			features[k].Name = name
		}
	}
	return features, nil
}

// codes matches a column's labels to the training levels.
func (v *variable) codes(c *table.Column, notes *rowNotes) []float64 {
	position := make(map[string]int, len(v.levels))
	for i, level := range v.levels {
		position[level] = i
	}
	recoded := make([]float64, len(c.Levels))
	for i, level := range c.Levels {
		recoded[i] = math.NaN()
		if code, seen := position[level]; seen {
			recoded[i] = float64(code)
		}
	}
	values := make([]float64, len(c.Codes))
	blank := math.NaN()
	if code, has := position[blankLevel]; has {
		blank = float64(code)
	}
	for row, code := range c.Codes {
		if code < 0 {
			values[row] = blank
		} else if values[row] = recoded[code]; math.IsNaN(values[row]) {
			notes.add(row, "The value "+strconv.Quote(c.Levels[code])+" of "+strconv.Quote(v.expr.Label())+" was not seen in training.")
		}
	}
	return values
}

// WithoutEmptyLevels views a labelled column as a category whose levels all have rows.
func WithoutEmptyLevels(c *table.Column) *table.Column {
	counts := levelCounts(c)
	if !slices.Contains(counts, 0) {
		return c.AsCategory()
	}
	out := &table.Column{Name: c.Name, Type: table.Category, Codes: slices.Clone(c.Codes)}
	recoded := make([]int32, len(counts))
	for i, count := range counts {
		if recoded[i] = int32(len(out.Levels)); count > 0 {
			out.Levels = append(out.Levels, c.Levels[i])
		}
	}
	for row, code := range c.Codes {
		if code >= 0 {
			out.Codes[row] = recoded[code]
		}
	}
	return out
}

func levelCounts(c *table.Column) []int {
	counts := make([]int, len(c.Levels))
	for _, code := range c.Codes {
		if code >= 0 {
			counts[code]++
		}
	}
	return counts
}

func empty(c *table.Column) bool {
	for row := range c.Len() {
		if !c.Missing(row) {
			return false
		}
	}
	return true
}
