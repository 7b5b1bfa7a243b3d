package mixed

import (
	"context"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// keySeparator joins a group's labels in several columns. Unlike a colon, labels do not hold it.
const keySeparator = "\x1f"

// Grouping is one way of grouping the rows, with the terms whose coefficients vary by it.
type Grouping struct {
	// Name is lme4's, such as "class:school".
	Name   string        `json:"name"`
	Fields []table.Field `json:"fields"`
	// Keys has each group's labels in those columns.
	Keys        []string     `json:"keys"`
	Terms       *bayes.Terms `json:"terms"`
	Independent bool         `json:"independent,omitempty"`

	// Codes is each training row's group, and X the terms' columns. A saved model has neither.
	Codes []int32     `json:"-"`
	X     [][]float64 `json:"-"`
}

// Size is the number of coefficients in a group.
func (g *Grouping) Size() int { return len(g.Terms.Names) }

func (g *Grouping) correlations() int {
	if g.Independent {
		return 0
	}
	return g.Size() * (g.Size() - 1) / 2
}

// Label names a group for people.
func (g *Grouping) Label(j int) string { return strings.ReplaceAll(g.Keys[j], keySeparator, ":") }

// WithoutRows is the grouping as a saved model keeps it.
func (g Grouping) WithoutRows() *Grouping {
	g.Codes, g.X = nil, nil
	return &g
}

// Members lists each group's rows.
func (g *Grouping) Members() [][]int {
	members := make([][]int, len(g.Keys))
	for row, j := range g.Codes {
		members[j] = append(members[j], row)
	}
	return members
}

// NewGrouping groups rows by every combination of some columns that occurs. None may be missing.
func NewGrouping(name string, columns []string, rows *table.Table) (*Grouping, error) {
	g := &Grouping{Name: name, Keys: []string{""}, Codes: make([]int32, rows.Rows())}
	for i, name := range columns {
		column, err := rows.Column(name)
		if err != nil {
			return nil, fault.InField("formula", err)
		}
		column = design.WithoutEmptyLevels(column.AsCategory())
		g.Fields = append(g.Fields, table.Field{Name: name, Type: table.Category, Levels: column.Levels, Typical: column.Levels[0]})
		g.cross(column, strings.Repeat(keySeparator, min(i, 1)))
	}
	if len(g.Keys) < 2 {
		return nil, fault.Fieldf("formula", "%q is %q in every row used, so there are no groups to compare. Choose another grouping column.", name, g.Label(0))
	}
	return g, nil
}

// cross splits each group by a column's levels.
func (g *Grouping) cross(column *table.Column, separator string) {
	levels := int64(len(column.Levels))
	cells := make([]int64, len(g.Codes))
	for row, j := range g.Codes {
		cells[row] = int64(j)*levels + int64(column.Codes[row])
	}
	occupied := slices.Compact(slices.Sorted(slices.Values(cells)))
	keys := make([]string, len(occupied))
	for j, cell := range occupied {
		keys[j] = g.Keys[cell/levels] + separator + column.Levels[cell%levels]
	}
	for row, cell := range cells {
		j, _ := slices.BinarySearch(occupied, cell)
		g.Codes[row] = int32(j)
	}
	g.Keys = keys
}

// Require drops the rows that lack a group or a varying term. It gives each term's formula, for [Read].
func Require(ctx context.Context, rows *bayes.Rows, g *formula.Grouped, o design.Options) (formulas []*formula.Formula, err error) {
	for _, name := range g.Columns() {
		if err := rows.Require("formula", name); err != nil {
			return nil, err
		}
	}
	for _, term := range g.Terms {
		f, err := formula.Parse(g.Outcome + " ~ " + term.Varying)
		if err == nil {
			f, err = rows.RequireTerms(ctx, f, o)
		}
		if err != nil {
			return nil, err
		}
		formulas = append(formulas, f)
	}
	return formulas, nil
}

// Read makes the groupings, once the rows are settled.
func Read(ctx context.Context, rows *table.Table, terms []formula.GroupTerm, formulas []*formula.Formula, o design.Options) (groupings []*Grouping, err error) {
	for i, term := range terms {
		g, err := NewGrouping(term.Name, term.Columns, rows)
		if err != nil {
			return nil, err
		}
		g.Independent = term.Independent
		if g.Terms, g.X, err = bayes.NewTerms(ctx, formulas[i], rows, o); err != nil {
			return nil, err
		}
		if err := g.check(ctx, groupings); err != nil {
			return nil, err
		}
		groupings = append(groupings, g)
	}
	return groupings, nil
}

func (g *Grouping) check(ctx context.Context, earlier []*Grouping) error {
	if len(g.X) == 0 {
		return fault.Fieldf("formula", "No effect varies by %q. Name one before its |, or write 1 for each group's own level.", g.Name)
	}
	dependent, err := bayes.Dependent(ctx, g.X)
	if err != nil {
		return err
	}
	if len(dependent) > 0 {
		return fault.Fieldf("formula", "The varying term %q is constant, or follows from the terms before it. Remove it.", g.Terms.Names[dependent[0]])
	}
	for _, other := range earlier {
		repeated := slices.IndexFunc(g.Terms.Names, func(name string) bool { return slices.Contains(other.Terms.Names, name) })
		if repeated >= 0 && len(g.Keys) == len(other.Keys) && g.Within(other) {
			return fault.Fieldf("formula", "%q makes the same groups as %q, and %s varies by both, so the two cannot be told apart. Remove one.", g.Name, other.Name, g.Terms.Names[repeated])
		}
	}
	return nil
}

// Within reports whether each group lies in one group of the other grouping.
func (g *Grouping) Within(other *Grouping) bool {
	return Parents(g.Codes, len(g.Keys), other.Codes) != nil
}

// Notes says what the number of groups leaves undetermined. Where each row is a group of its own,
// that matters only if the outcome has a spread of its own.
func Notes(groupings []*Grouping, ownSpread bool) (notes []report.Note) {
	for _, g := range groupings {
		if len(g.Keys) < 5 {
			notes = append(notes, report.Notef("few_groups", g.Name, "With %s of %q, the prior has much to say about how far they differ.", report.Count(len(g.Keys), "group"), g.Name))
		}
		if len(g.Keys) == len(g.Codes) && ownSpread {
			notes = append(notes, report.Notef("few_rows", g.Name, "Every group of %q has one row, so differences between groups cannot be told from noise. Check the grouping column.", g.Name).Warn())
		}
	}
	return notes
}

// Parts is anything that has a value for each parameter of a grouping. Correlation is the lower
// triangle row by row, and B has the coefficients of group after group.
type Parts[T any] struct{ SD, Correlation, B []T }

// Split views values in the order of [Names] by grouping.
func Split[T any](groupings []*Grouping, values []T) []Parts[T] {
	take := func(n int) []T {
		part := values[:n:n]
		values = values[n:]
		return part
	}
	parts := make([]Parts[T], len(groupings))
	for t, g := range groupings {
		parts[t].SD = take(g.Size())
		parts[t].Correlation = take(g.correlations())
	}
	for t, g := range groupings {
		parts[t].B = take(len(g.Keys) * g.Size())
	}
	return parts
}

// Count is the number of parameters that the groupings have.
func Count(groupings []*Grouping) (n int) {
	for _, g := range groupings {
		n += (len(g.Keys)+1)*g.Size() + g.correlations()
	}
	return n
}

// Names lists sd[GROUPING,TERM] and cor[GROUPING,TERM,TERM] of each grouping, and then each one's
// b[GROUPING,GROUP,TERM].
func Names(groupings []*Grouping) []string {
	var names, coefficients []string
	for _, g := range groupings {
		for _, term := range g.Terms.Names {
			names = append(names, bayes.Name("sd", g.Name, term))
		}
		for a, term := range g.Terms.Names {
			for b := 0; b < a && !g.Independent; b++ {
				names = append(names, bayes.Name("cor", g.Name, g.Terms.Names[b], term))
			}
		}
		for j := range g.Keys {
			for _, term := range g.Terms.Names {
				coefficients = append(coefficients, bayes.Name("b", g.Name, g.Label(j), term))
			}
		}
	}
	return append(names, coefficients...)
}

// Leading orders the parameters that deserve a chart, where so many shared coefficients and then so
// many others come before those of [Names].
func Leading(groupings []*Grouping, shared, others int) []int {
	all := stats.Sequence(shared + others + Count(groupings))
	var spreads, correlations, coefficients []int
	for _, parts := range Split(groupings, all[shared+others:]) {
		spreads = append(spreads, parts.SD...)
		correlations = append(correlations, parts.Correlation...)
		coefficients = append(coefficients, parts.B[0])
	}
	first := min(shared, 3)
	return slices.Concat(all[:first], spreads, all[shared:shared+others], all[first:shared], correlations, coefficients)
}

// Covariance gives draws of element a, b of Σ.
func Covariance(p Parts[[]float64], a, b int) []float64 {
	a, b = max(a, b), min(a, b)
	out := make([]float64, len(p.SD[a]))
	for s := range out {
		switch {
		case a == b:
			out[s] = p.SD[a][s] * p.SD[a][s]
		case len(p.Correlation) > 0:
			out[s] = p.SD[a][s] * p.SD[b][s] * p.Correlation[a*(a-1)/2+b][s]
		}
	}
	return out
}
