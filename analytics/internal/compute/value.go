package compute

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/table"
)

type kind int

const (
	number kind = iota
	date
	logical
	label
	unknown // NA, which takes the kind of whatever it meets
)

func (k kind) String() string {
	return [...]string{"numbers", "dates", "true or false", "labels", "missing values"}[k]
}

// value is an operand: one entry for each row, or a single one if it is constant.
type value struct {
	kind     kind
	constant bool
	numbers  []float64 // of a number or a date
	flags    []int8    // of a logical or NA: 1, 0, or -1 for missing
	codes    []int32   // of labels, as in a table.Column
	levels   []string

	owned   bool // numbers belongs to no column, so the next operation may write over it
	text    bool // the labels are free text, and not a category
	ordered bool // the order of the levels is to be kept
}

// mask lets one loop serve constants and columns: i&mask is 0 for a constant, and otherwise i.
func (v *value) mask() int {
	if v.constant {
		return 0
	}
	return -1
}

func valueOf(c *table.Column) *value {
	switch c.Type {
	case table.Number:
		return &value{kind: number, numbers: c.Numbers}
	case table.Date:
		return &value{kind: date, numbers: c.Numbers}
	default:
		return &value{kind: label, codes: c.Codes, levels: c.Levels, text: c.Type == table.Text, ordered: true}
	}
}

func literal(e *formula.Expr) *value {
	switch {
	case e.Kind == formula.Missing:
		return &value{kind: unknown, constant: true, flags: []int8{-1}}
	case e.Kind == formula.Label && e.Name == "":
		return &value{kind: label, constant: true, codes: []int32{-1}}
	case e.Kind == formula.Label:
		return &value{kind: label, constant: true, codes: []int32{0}, levels: []string{e.Name}}
	case e.Name == "TRUE", e.Name == "FALSE":
		return &value{kind: logical, constant: true, flags: []int8{int8(e.Value)}}
	}
	return &value{kind: number, constant: true, numbers: []float64{e.Value}}
}

var truthLevels = []string{"FALSE", "TRUE"}

func (v *value) column(rows int) *table.Column {
	switch v.kind {
	case number:
		return table.NewNumbers("", spread(v.numbers, v.constant, rows))
	case date:
		return &table.Column{Type: table.Date, Numbers: spread(v.numbers, v.constant, rows)}
	case unknown:
		return table.NewNumbers("", slices.Repeat([]float64{math.NaN()}, rows))
	case logical:
		v = v.asLabels()
	case label:
	}
	c := &table.Column{Type: table.Category, Codes: spread(v.codes, v.constant, rows), Levels: v.levels}
	if v.text {
		c.Type = table.Text
	} else if !v.ordered {
		return SortLevels(c)
	}
	return c
}

// SortLevels gives a labelled column with its levels in the order in which a file's are read.
func SortLevels(c *table.Column) *table.Column {
	sorted := slices.Clone(c.Levels)
	if table.SortLevels(sorted); slices.Equal(sorted, c.Levels) {
		return c
	}
	return WithLevels(c, sorted)
}

// WithLevels gives a labelled column whose levels begin with the given ones. Its others follow.
func WithLevels(c *table.Column, first []string) *table.Column {
	d := NewDictionary(first)
	codes := Translate(c.Codes, d.Codes(c.Levels), -1)
	return &table.Column{Name: c.Name, Type: c.Type, Codes: codes, Levels: d.Levels}
}

func spread[T any](values []T, constant bool, rows int) []T {
	if constant {
		return slices.Repeat(values, rows)
	}
	return values
}

// Translate looks each code up among values that were worked out once for each level.
func Translate[T any](codes []int32, byLevel []T, missing T) []T {
	shifted := append([]T{missing}, byLevel...)
	out := make([]T, len(codes))
	for i, code := range codes {
		out[i] = shifted[code+1]
	}
	return out
}

// Dictionary numbers labels in order of arrival. The empty label is a missing value.
type Dictionary struct {
	Levels []string
	codes  map[string]int32
}

// NewDictionary starts from the given levels.
func NewDictionary(levels []string) *Dictionary {
	d := &Dictionary{codes: make(map[string]int32, len(levels)+1)}
	d.codes[""] = -1
	d.Codes(levels)
	return d
}

// Code gives a label's code, and adds the label if it is new.
func (d *Dictionary) Code(label string) int32 {
	code, known := d.codes[label]
	if !known {
		code = int32(len(d.Levels))
		d.codes[label] = code
		d.Levels = append(d.Levels, label)
	}
	return code
}

// Codes is [Dictionary.Code] for each label.
func (d *Dictionary) Codes(labels []string) []int32 { return each(labels, d.Code) }

func each[S, T any](values []S, f func(S) T) []T {
	out := make([]T, len(values))
	for i, v := range values {
		out[i] = f(v)
	}
	return out
}

// truths reads levels that say true or false, or yes or no. The first two decide, since a new row may bring
// a label that training never saw. Such a label is missing.
func truths(levels []string) ([]int8, bool) {
	flags := make([]int8, len(levels))
	for i, level := range levels {
		switch strings.ToLower(level) {
		case "true", "yes":
			flags[i] = 1
		case "false", "no":
		default:
			if flags[i] = -1; i < 2 {
				return nil, false
			}
		}
	}
	return flags, true
}

// asLogical takes a number as true unless it is zero. e is what v came from, for errors.
func (v *value) asLogical(e *formula.Expr) (*value, error) {
	out := &value{kind: logical, constant: v.constant, flags: v.flags}
	switch v.kind {
	case logical, unknown:
		return out, nil
	case number:
		out.flags = each(v.numbers, func(x float64) int8 { return known(x != 0, x) })
		return out, nil
	case label:
		if flags, ok := truths(v.levels); ok {
			out.flags = Translate(v.codes, flags, -1)
			return out, nil
		}
	case date:
	}
	return nil, fault.Invalidf("%q holds %s, and a condition must be true or false. Compare it with something, using == or >.", e.Label(), v.kind)
}

// asNumber counts true as 1 and false as 0. A date stays a date.
func (v *value) asNumber(e *formula.Expr) (*value, error) {
	if v.kind == number || v.kind == date {
		return v, nil
	}
	truth, err := v.asLogical(e)
	if err != nil {
		return nil, fault.Invalidf("%q holds labels, not numbers, so it cannot be used in arithmetic. Use it as it is, or change its type.", e.Label())
	}
	byFlag := [3]float64{math.NaN(), 0, 1}
	return &value{kind: number, constant: v.constant, owned: true, numbers: each(truth.flags, func(f int8) float64 { return byFlag[f+1] })}, nil
}

// asLabels writes numbers and dates as a table does.
func (v *value) asLabels() *value {
	out := &value{kind: label, constant: v.constant, ordered: true}
	switch v.kind {
	case label:
		return v
	case logical:
		out.codes, out.levels = each(v.flags, func(f int8) int32 { return int32(f) }), truthLevels
	case unknown:
		out.codes = []int32{-1}
	case number, date:
		c := v.column(1).AsCategory()
		out.codes, out.levels = c.Codes, c.Levels
	}
	return out
}

func flag(is bool) int8 {
	if is {
		return 1
	}
	return 0
}

// known is the flag of a test on x, or missing if x is.
func known(is bool, x float64) int8 {
	if math.IsNaN(x) {
		return -1
	}
	return flag(is)
}

// HasOwnOrder reports whether levels are in some order other than the one in which a file's are read.
func HasOwnOrder(levels []string) bool {
	sorted := slices.Clone(levels)
	table.SortLevels(sorted)
	return !slices.Equal(sorted, levels)
}
