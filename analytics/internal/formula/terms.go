package formula

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// Terms is the right side of a formula, multiplied out.
type Terms struct {
	// Variables come in the order in which the formula first mentions them. Some may be in no term.
	Variables []*Expr
	// Terms are rising indices into Variables: main effects, then pairs, and so on.
	Terms     [][]int
	Intercept bool
}

// HasDot reports whether the right side has a ".".
func (f *Formula) HasDot() bool {
	found := false
	f.Right.Walk(func(e *Expr) { found = found || e.Kind == Dot })
	return found
}

// Expand multiplies the right side out, with "." standing for the given columns. It refuses to
// make more than limit terms.
func (f *Formula) Expand(dot []string, limit int) (*Terms, error) {
	// Products repeat terms, so work is bounded apart from the size of the answer.
	x := &expansion{formula: f, dot: dot, limit: limit, work: 2_000_000 + 20*min(limit, 1<<24), index: map[string]int{}}
	x.Intercept = true
	set := x.expand(f.Right, true)
	if x.err != nil {
		return nil, x.err
	}
	x.Terms.Terms = set.list()
	slices.SortStableFunc(x.Terms.Terms, func(a, b []int) int { return cmp.Compare(len(a), len(b)) })
	return &x.Terms, nil
}

// TooWide is the error for a formula that makes more than limit columns.
func TooWide(limit int) error {
	return &fault.Error{Code: fault.TooLarge, Field: "formula", Message: "The formula makes more than " +
		report.Count(limit, "column") + " after interactions and dummy coding. Use fewer terms, or raise --max-features."}
}

type expansion struct {
	Terms
	formula     *Formula
	dot         []string
	limit, work int
	index       map[string]int
	err         error // once set, every step does nothing
}

// expand gives e's terms. kept is false beneath a minus sign, where 1 removes the intercept.
func (x *expansion) expand(e *Expr, kept bool) *termSet {
	set := &termSet{}
	if x.err != nil {
		return set
	}
	switch e.Kind {
	case Number:
		x.Intercept = kept == (e.Value == 1)
	case Column, Call:
		x.add(set, []int{x.variable(e)})
	case Dot:
		for _, name := range x.dot {
			x.add(set, []int{x.variable(&Expr{Kind: Column, Name: name, At: e.At})})
		}
	case Bracket, Unary:
		if e.Name != "-" {
			return x.expand(e.Args[0], kept)
		}
		x.expand(e.Args[0], !kept)
	case Binary:
		return x.combine(e, kept)
	}
	return set
}

func (x *expansion) combine(e *Expr, kept bool) *termSet {
	set := x.expand(e.Args[0], kept)
	if e.Name != "+" && e.Name != "-" {
		x.work -= len(set.terms)
	}
	if x.checkSize(set); x.err != nil {
		return &termSet{}
	}
	if e.Name == "^" {
		return x.power(e, set)
	}
	right := x.expand(e.Args[1], kept != (e.Name == "-")).list()
	switch e.Name {
	case "+":
		x.add(set, right...)
	case "-":
		for _, term := range right {
			set.remove(term)
		}
	case ":":
		return x.cross(&termSet{}, set.list(), right)
	case "*":
		left := set.list()
		x.add(set, right...)
		x.cross(set, left, right)
	case "/":
		x.cross(set, [][]int{x.union(set.list()...)}, right)
	case "%in%":
		return x.cross(&termSet{}, set.list(), [][]int{x.union(right...)})
	}
	return set
}

func (x *expansion) power(e *Expr, set *termSet) *termSet {
	base := set.list()
	if e.Args[0].Kind == Column || e.Args[0].Kind == Call {
		// R reads x^2 as x, in silence. Nobody who writes it means that.
		x.err = x.formula.Errorf(e.At, "Between terms, ^ makes interactions and would do nothing here. For a power, write I(%s).", e)
	}
	for range int(e.Args[1].Value) - 1 {
		set = x.cross(&termSet{}, base, set.list())
	}
	return set
}

func (x *expansion) cross(into *termSet, left, right [][]int) *termSet {
	for _, a := range left {
		for _, b := range right {
			if x.add(into, x.union(a, b)); x.err != nil {
				return &termSet{}
			}
		}
	}
	return into
}

func (x *expansion) union(terms ...[]int) []int {
	all := slices.Concat(terms...)
	x.work -= len(all)
	slices.Sort(all)
	return slices.Compact(all)
}

func (x *expansion) add(set *termSet, terms ...[]int) {
	for _, term := range terms {
		set.add(term)
	}
	x.work -= len(terms)
	x.checkSize(set)
}

func (x *expansion) checkSize(set *termSet) {
	if x.err == nil && (x.work < 0 || len(set.position) > max(x.limit, len(x.Variables))) {
		x.err = TooWide(x.limit)
	}
}

func (x *expansion) variable(e *Expr) int {
	text := e.String()
	i, known := x.index[text]
	if !known {
		i = len(x.Variables)
		x.index[text] = i
		x.Variables = append(x.Variables, e)
	}
	return i
}
