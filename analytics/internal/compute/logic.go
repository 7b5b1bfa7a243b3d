package compute

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/table"
)

func (ev *evaluator) condition(e *formula.Expr) (*value, error) {
	v, err := ev.value(e)
	if err != nil {
		return nil, err
	}
	return v.asLogical(e)
}

func (ev *evaluator) newLogical(operands ...*value) *value {
	n, constant := ev.length(operands...)
	return &value{kind: logical, constant: constant, flags: make([]int8, n)}
}

func (ev *evaluator) not(e *formula.Expr) (*value, error) {
	v, err := ev.condition(e.Args[0])
	if err != nil {
		return nil, err
	}
	return negated(v), nil
}

func negated(v *value) *value {
	opposite := [3]int8{-1, 1, 0}
	return &value{kind: logical, constant: v.constant, flags: each(v.flags, func(f int8) int8 { return opposite[f+1] })}
}

// The tables of three-valued logic, indexed by missing, false and true.
var (
	andTable = [3][3]int8{{-1, 0, -1}, {0, 0, 0}, {-1, 0, 1}}
	orTable  = [3][3]int8{{-1, -1, 1}, {-1, 0, 1}, {1, 1, 1}}
)

func (ev *evaluator) connect(e *formula.Expr) (*value, error) {
	a, err := ev.condition(e.Args[0])
	if err != nil {
		return nil, err
	}
	b, err := ev.condition(e.Args[1])
	if err != nil {
		return nil, err
	}
	truth := &orTable
	if e.Name[0] == '&' {
		truth = &andTable
	}
	out := ev.newLogical(a, b)
	leftMask, rightMask := a.mask(), b.mask()
	for i := range out.flags {
		out.flags[i] = truth[a.flags[i&leftMask]+1][b.flags[i&rightMask]+1]
	}
	return out, nil
}

// outcomes gives each comparison's answer where its operands are unordered (one is missing), less,
// greater and equal.
var outcomes = map[string][4]int8{
	"<": {-1, 1, 0, 0}, "<=": {-1, 1, 0, 1}, ">": {-1, 0, 1, 0}, ">=": {-1, 0, 1, 1}, "==": {-1, 0, 0, 1}, "!=": {-1, 1, 1, 0},
}

func (ev *evaluator) compare(e *formula.Expr) (*value, error) {
	equality := e.Name == "==" || e.Name == "!="
	for side, arg := range e.Args {
		if arg.Kind == formula.Missing {
			return nil, fault.Invalidf("A comparison with NA is never true. To find missing values, write is.na(%s).", e.Args[1-side])
		}
		if equality && arg.Kind == formula.Label && arg.Name == "" { // a blank cell is a missing value
			blank, err := ev.isMissing(e.Args[1-side])
			if err == nil && e.Name == "!=" {
				blank = negated(blank)
			}
			return blank, err
		}
	}
	a, err := ev.value(e.Args[0])
	if err != nil {
		return nil, err
	}
	b, err := ev.value(e.Args[1])
	if err != nil {
		return nil, err
	}
	if a.kind == label && b.kind == label {
		if !equality {
			return nil, fault.Invalidf(`Labels are neither more nor less than each other, so %s has no answer. List those that you want, as in %s %%in%% c("a", "b").`, e, e.Args[0])
		}
		return ev.compareLabels(e, a, b), nil
	}
	left, err := a.comparableWith(b.kind, e.Args[0])
	if err != nil {
		return nil, err
	}
	right, err := b.comparableWith(a.kind, e.Args[1])
	if err != nil {
		return nil, err
	}
	out, answers := ev.newLogical(a, b), outcomes[e.Name]
	leftMask, rightMask := a.mask(), b.mask()
	for i := range out.flags {
		x, y := left.numbers[i&leftMask], right.numbers[i&rightMask]
		out.flags[i] = answers[(flag(x <= y)|flag(x >= y)<<1)&3]
	}
	return out, nil
}

// comparableWith gives v as numbers that can be set against a value of another kind. Labels are read as
// dates or numbers, so that "2024-01-31" compares with a date and a column of postcodes with 1010.
func (v *value) comparableWith(other kind, e *formula.Expr) (*value, error) {
	if v.kind == number && other == date && e.Kind == formula.Binary && len(e.Columns()) == 0 {
		return nil, fault.Invalidf(`%s is arithmetic. Write a date in quotes, as in "2024-01-31".`, e)
	}
	if v.kind == number && other == date && e.Kind == formula.Number && e.Value >= 1900 && e.Value <= 2100 {
		return nil, fault.Invalidf(`A date cannot be compared with the year %s. Use year(), or write a date in quotes, as in "%[1]s-01-01".`, e)
	}
	if _, isTruth := truths(v.levels); v.kind != label || isTruth && other != date {
		return v.asNumber(e)
	}
	parse := ParseNumber
	if other == date {
		parse = ParseDate
	}
	parsed := each(v.levels, parse)
	switch unread := slices.IndexFunc(parsed, math.IsNaN); {
	case unread >= 0 && other == date:
		return nil, fault.Invalidf(`%q is not a date in the form "2024-01-31", so it cannot be compared with one.`, v.levels[unread])
	case unread >= 0 && v.constant:
		return nil, fault.Invalidf("%s is a label, and is compared with %s. Compare like with like.", e, other)
	case unread >= 0 && !slices.ContainsFunc(parsed, func(x float64) bool { return !math.IsNaN(x) }):
		return nil, fault.Invalidf("%q holds labels such as %q, and is compared with %s. Compare it with a label in quotes.", e.Label(), v.levels[unread], other)
	}
	// Among labels that are numbers, one that is not counts as missing.
	return &value{kind: number, constant: v.constant, numbers: Translate(v.codes, parsed, math.NaN())}, nil
}

func (ev *evaluator) compareLabels(e *formula.Expr, a, b *value) *value {
	column := e.Args[0]
	if a.constant {
		a, b, column = b, a, e.Args[1]
	}
	same := flag(e.Name == "==")
	if b.constant && b.codes[0] >= 0 {
		wanted := b.levels[b.codes[0]]
		ev.noteAbsent(wanted, column, a)
		byLevel := each(a.levels, func(level string) int8 { return flag(level != wanted) ^ same })
		return &value{kind: logical, constant: a.constant, flags: Translate(a.codes, byLevel, -1)}
	}
	out := ev.newLogical(a, b)
	right := Translate(b.codes, NewDictionary(a.levels).Codes(b.levels), -1)
	for i := range out.flags {
		x, y := a.codes[i&a.mask()], right[i&b.mask()]
		if out.flags[i] = flag(x != y) ^ same; x < 0 || y < 0 {
			out.flags[i] = -1
		}
	}
	return out
}

func (ev *evaluator) noteAbsent(wanted string, e *formula.Expr, v *value) {
	if wanted != "" && !slices.Contains(v.levels, wanted) {
		ev.absent = append(ev.absent, Absent{Label: wanted, In: e, Levels: v.levels})
	}
}

// labelOf writes a constant as a label.
func labelOf(constant *formula.Expr) string {
	if constant.Kind == formula.Number && constant.Name == "" {
		return table.FormatNumber(constant.Value)
	}
	return constant.Name
}

// in is never missing: a missing value is in a list only if NA is.
func (ev *evaluator) in(e *formula.Expr) (*value, error) {
	v, err := ev.value(e.Args[0])
	if err != nil {
		return nil, err
	}
	listed, _ := e.Args[1].Constants()
	labels := map[string]bool{}
	for _, item := range listed {
		labels[labelOf(item)] = true
	}
	out := &value{kind: logical, constant: v.constant}
	if v.kind != number && v.kind != date {
		v = v.asLabels()
		for _, item := range listed {
			ev.noteAbsent(labelOf(item), e.Args[0], v)
		}
		out.flags = Translate(v.codes, each(v.levels, func(level string) int8 { return flag(labels[level]) }), flag(labels[""]))
		return out, nil
	}
	numbers := map[float64]bool{}
	for _, item := range listed {
		x, err := literal(item).comparableWith(v.kind, item)
		if err != nil {
			return nil, err
		}
		numbers[x.numbers[0]] = true
	}
	out.flags = each(v.numbers, func(x float64) int8 { return flag(numbers[x] || math.IsNaN(x) && labels[""]) })
	return out, nil
}

func (ev *evaluator) isMissing(e *formula.Expr) (*value, error) {
	v, err := ev.value(e)
	if err != nil {
		return nil, err
	}
	return v.missing(), nil
}

func (v *value) missing() *value {
	out := &value{kind: logical, constant: v.constant}
	switch v.kind {
	case number, date:
		out.flags = each(v.numbers, func(x float64) int8 { return flag(math.IsNaN(x)) })
	case label:
		out.flags = each(v.codes, func(code int32) int8 { return flag(code < 0) })
	case logical, unknown:
		out.flags = each(v.flags, func(f int8) int8 { return flag(f < 0) })
	}
	return out
}

func (ev *evaluator) ifElse(e *formula.Expr) (*value, error) {
	test, err := ev.condition(e.Arg("test"))
	if err != nil {
		return nil, err
	}
	yes, err := ev.value(e.Arg("yes"))
	if err != nil {
		return nil, err
	}
	no, err := ev.value(e.Arg("no"))
	if err != nil {
		return nil, err
	}
	return ev.choose(e, test, yes, no)
}

func (ev *evaluator) coalesce(e *formula.Expr) (*value, error) {
	out, err := ev.value(e.Args[0])
	for _, arg := range e.Args[1:] {
		if err != nil {
			break
		}
		var next *value
		if next, err = ev.value(arg); err == nil {
			out, err = ev.choose(e, out.missing(), next, out)
		}
	}
	return out, err
}

// choose takes each row from yes or no, in the one kind that can hold both.
func (ev *evaluator) choose(e *formula.Expr, test, yes, no *value) (_ *value, err error) {
	n, constant := ev.length(test, yes, no)
	out := &value{constant: constant}
	either := func(k kind) bool { return yes.kind == k || no.kind == k }
	switch {
	case either(label) && !either(date):
		yes, no = yes.asLabels(), no.asLabels()
		if yes.constant { // a column's order of levels comes before a label that is added to it
			yes, no, test = no, yes, negated(test)
		}
		d := NewDictionary(yes.levels)
		others := Translate(no.codes, d.Codes(no.levels), -1)
		out.kind, out.levels, out.text, out.ordered = label, d.Levels, yes.text || no.text, yes.ordered && !yes.constant
		out.codes = pick(n, test, yes.codes, others, yes.mask(), no.mask(), -1)
	case either(date), either(number):
		if out.owned = true; either(date) {
			out.kind = date
		}
		if yes, err = yes.comparableWith(out.kind, e); err != nil {
			return nil, err
		}
		if no, err = no.comparableWith(out.kind, e); err != nil {
			return nil, err
		}
		out.numbers = pick(n, test, yes.numbers, no.numbers, yes.mask(), no.mask(), math.NaN())
	default:
		out.kind, out.flags = logical, pick(n, test, yes.flags, no.flags, yes.mask(), no.mask(), -1)
	}
	return out, nil
}

func pick[T any](n int, test *value, yes, no []T, yesMask, noMask int, missing T) []T {
	out, testMask := make([]T, n), test.mask()
	for i := range out {
		choices := [3]T{missing, no[i&noMask], yes[i&yesMask]} // a look-up, where a branch would be mispredicted
		out[i] = choices[test.flags[i&testMask]+1]
	}
	return out
}
