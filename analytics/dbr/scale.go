package dbr

import (
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/answers"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// ratingScale is a scale's levels, from lowest to highest.
type ratingScale struct {
	Values []float64 `json:"values"`
	// Words is set where the answers are worded. Values then has the numbers in the words, or
	// counts from 1.
	Words []string `json:"words,omitempty"`
}

func (l ratingScale) valid() bool {
	levels := len(l.Values)
	return levels >= 2 && levels <= answers.MostSteps+1 && rising(l.Values) && (l.Words == nil || len(l.Words) == levels)
}

func (l ratingScale) label(k int) string {
	if l.Words != nil {
		return l.Words[k]
	}
	short, _ := strconv.ParseFloat(strconv.FormatFloat(l.Values[k], 'g', 5, 64), 64)
	if step := (l.Values[len(l.Values)-1] - l.Values[0]) / float64(len(l.Values)); math.Abs(short) > 1000*step {
		short = l.Values[k]
	}
	return table.FormatNumber(short)
}

func (l ratingScale) labels() []string {
	labels := make([]string, len(l.Values))
	for k := range labels {
		labels[k] = l.label(k)
	}
	return labels
}

func (l ratingScale) nearest(x float64) int {
	k, _ := slices.BinarySearch(l.Values, x)
	if k == len(l.Values) || k > 0 && x-l.Values[k-1] <= l.Values[k]-x {
		k--
	}
	return k
}

func (s Scale) ratingScale() (l ratingScale, err error) {
	switch {
	case s.Levels != nil && (s.Min != nil || s.Max != nil || s.Steps != 0):
		return l, fault.Invalidf("The scale has both levels and a min, max or steps. Give one or the other.")
	case s.Levels != nil:
		return scaleOfLevels(s.Levels)
	case s.Min == nil || s.Max == nil || !(*s.Min < *s.Max) || math.IsInf(*s.Max-*s.Min, 0):
		return l, fault.Invalidf("The scale needs a min below its max, or a list of levels.")
	}
	span, steps := *s.Max-*s.Min, float64(s.Steps)
	if steps == 0 && span == math.Floor(span) {
		steps = span
	}
	if steps < 1 || steps > answers.MostSteps {
		return l, fault.Invalidf("The scale needs a number of steps from 1 to %s: 4 for a scale of 1 to 5.", report.Integer(answers.MostSteps))
	}
	for k := range int(steps) {
		l.Values = append(l.Values, *s.Min+span*float64(k)/steps)
	}
	l.Values = append(l.Values, *s.Max)
	return l, nil
}

func scaleOfLevels(levels []analysis.Label) (l ratingScale, err error) {
	if len(levels) < 2 || len(levels) > answers.MostSteps+1 {
		return l, fault.Invalidf("The scale must list from 2 to %s levels, not %s.", report.Integer(answers.MostSteps+1), report.Integer(len(levels)))
	}
	var numbers []float64
	for k, level := range levels {
		if slices.Index(levels, level) < k || level == "" {
			return l, fault.Invalidf("The scale's level %q is blank or repeated. List each answer once.", level)
		}
		if x, err := strconv.ParseFloat(string(level), 64); err == nil && report.Num(x).Defined() {
			numbers = append(numbers, x)
		}
		l.Values, l.Words = append(l.Values, float64(k+1)), append(l.Words, string(level))
	}
	if len(numbers) == len(levels) && rising(numbers) {
		return ratingScale{Values: numbers}, nil
	}
	if scores, numbered := answers.Scores(l.Words); numbered {
		l.Values = scores
	}
	return l, nil
}

func rising(values []float64) bool {
	for k := 1; k < len(values); k++ {
		if !(values[k-1] < values[k]) {
			return false
		}
	}
	return true
}

// place gives each row's level, and counts the answers that lay between two.
func (l ratingScale) place(column *table.Column, line func(row int) string) (levels []int, between int, err error) {
	if l.Words == nil && !column.Labelled() {
		return l.placeNumbers(column, line)
	}
	column = design.WithoutEmptyLevels(column.AsCategory())
	labels, recoded := l.labels(), make([]int, len(column.Levels))
	for code, answer := range column.Levels {
		if recoded[code], err = analysis.Label(answer).Find(column.Name, labels); err != nil {
			return nil, 0, fault.Invalidf("%q has the answer %q in row %s, which is not on the scale: %s. Add it to the scale, or to the answers to leave out.",
				column.Name, answer, line(slices.Index(column.Codes, int32(code))), report.List(labels, 12))
		}
	}
	for _, code := range column.Codes {
		levels = append(levels, recoded[code])
	}
	return levels, 0, nil
}

func (l ratingScale) placeNumbers(column *table.Column, line func(row int) string) (levels []int, between int, err error) {
	last := len(l.Values) - 1
	slack := 1e-4 * (l.Values[last] - l.Values[0]) / float64(last)
	for row, x := range column.Numbers {
		if x < l.Values[0]-slack || x > l.Values[last]+slack {
			return nil, 0, fault.Invalidf("%q has the answer %s in row %s, beyond the scale of %s to %s. Widen the scale, or correct the answer.",
				column.Name, table.FormatNumber(x), line(row), l.label(0), l.label(last))
		}
		k := l.nearest(x)
		if levels = append(levels, k); math.Abs(x-l.Values[k]) > slack {
			between++
		}
	}
	return levels, between, nil
}
