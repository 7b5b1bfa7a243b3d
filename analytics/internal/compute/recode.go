package compute

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
)

// factor makes a category. With levels, it has those in that order, and any other value is missing.
func (ev *evaluator) factor(e *formula.Expr) (*value, error) {
	v, err := ev.labels(e.Arg("x"))
	if err != nil {
		return nil, err
	}
	if v.text = false; e.Arg("levels") == nil {
		return v, nil
	}
	listed, _ := e.Arg("levels").Constants()
	d := NewDictionary(each(listed, labelOf))
	wanted := len(d.Levels)
	codes := Translate(v.codes, d.Codes(v.levels), -1)
	for i, code := range codes {
		if int(code) >= wanted {
			codes[i] = -1
			ev.markInvalid(i, v.constant)
		}
	}
	return &value{kind: label, constant: v.constant, ordered: true, codes: codes, levels: d.Levels[:wanted]}, nil
}

// mapValues replaces each value in from by the one at its place in to. Either may be NA. Numbers and
// dates stay so unless one is replaced by a label.
func (ev *evaluator) mapValues(e *formula.Expr) (*value, error) {
	v, err := ev.value(e.Arg("x"))
	if err != nil {
		return nil, err
	}
	fromList, _ := e.Arg("from").Constants()
	toList, _ := e.Arg("to").Constants()
	if len(fromList) != len(toList) {
		return nil, fault.Invalidf("mapvalues() needs as many new values as old ones, and has %d and %d.", len(toList), len(fromList))
	}
	from, to := each(fromList, labelOf), each(toList, labelOf)
	parse := ParseNumber
	if v.kind == date {
		parse = ParseDate
	}
	isLabel := func(text string) bool { return text != "" && math.IsNaN(parse(text)) }
	if (v.kind == number || v.kind == date) && !slices.ContainsFunc(to, isLabel) {
		return ev.mapNumbers(v, from, each(to, parse), parse), nil
	}

	v = v.asLabels()
	replacement := make(map[string]string, len(from))
	for k, old := range from {
		replacement[old] = to[k]
	}
	d := NewDictionary(nil)
	recoded := each(v.levels, func(level string) int32 {
		if other, listed := replacement[level]; listed {
			level = other
		}
		return d.Code(level)
	})
	codes := Translate(v.codes, recoded, d.Code(replacement[""]))
	// Levels that were only in alphabetical order are sorted again. An order of their own is kept.
	ordered := v.ordered && !v.text && HasOwnOrder(v.levels)
	return &value{kind: label, constant: v.constant, text: v.text, ordered: ordered, codes: codes, levels: d.Levels}, nil
}

func (ev *evaluator) mapNumbers(v *value, from []string, to []float64, parse func(string) float64) *value {
	replacement, blank := make(map[float64]float64, len(from)), math.NaN()
	low, high := math.Inf(1), math.Inf(-1) // most values lie outside these, and need no look-up
	for k, text := range from {
		if old := parse(text); !math.IsNaN(old) {
			replacement[old] = to[k]
			low, high = min(low, old), max(high, old)
		} else if text == "" {
			blank = to[k]
		}
	}
	out := ev.output(v)
	out.kind = v.kind
	for i, x := range v.numbers {
		if math.IsNaN(x) {
			x = blank
		} else if x >= low && x <= high {
			if other, listed := replacement[x]; listed {
				x = other
			}
		}
		out.numbers[i] = x
	}
	return out
}

// Parts splits text at a mark, and trims the parts. With a positive limit, the last part is all the rest.
// Several spaces in a row count as one mark.
func Parts(text, mark string, limit int) []string {
	if mark == " " {
		text = strings.Join(strings.Fields(text), " ")
	}
	return each(strings.SplitN(text, mark, limit), strings.TrimSpace)
}

func markOf(e *formula.Expr) (string, error) {
	mark, err := constantOf(e, "mark", formula.Label)
	if err != nil {
		return "", err
	}
	if mark.Name == "" {
		return "", fault.Invalidf(`%s() needs a mark to split at, such as ",".`, e.Name)
	}
	return mark.Name, nil
}

// partPicker is split_part for one label.
func partPicker(e *formula.Expr) (func(string) string, error) {
	mark, err := markOf(e)
	if err != nil {
		return nil, err
	}
	given, err := constantOf(e, "position", formula.Number)
	if err != nil {
		return nil, err
	}
	position, limit := int(max(0, min(given.Value, math.MaxInt32))), -1
	if position < 1 {
		return nil, fault.Invalidf("The position of split_part() counts from 1.")
	}
	if e.Flag("rest", false) {
		limit = position
	}
	return func(text string) string {
		if parts := Parts(text, mark, limit); position <= len(parts) {
			return parts[position-1]
		}
		return ""
	}, nil
}

// partFinder is has_part for one label.
func partFinder(e *formula.Expr) (func(string) bool, error) {
	mark, err := markOf(e)
	if err != nil {
		return nil, err
	}
	part, err := constantOf(e, "part", formula.Label)
	if err != nil {
		return nil, err
	}
	return func(text string) bool {
		return strings.Contains(text, part.Name) && slices.Contains(Parts(text, mark, -1), part.Name)
	}, nil
}
