package match

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/report"
)

// mostMultiplied bounds the columns whose squares and products are checked.
const mostMultiplied = 30

// factor is a covariate's column on the matched rows, centred.
type factor struct {
	name, source string
	variable     string // as a formula writes it
	values       []float64
	twoValued    bool
}

// product is the square or product of covariates in which the matched groups differ most clearly.
type product struct {
	a, b   factor
	smd, p float64
}

// unbalancedProduct looks for what equal means can hide: a difference in the covariates' spread or
// correlation. It gives nil unless one is over the limit of balance and beyond chance, allowing for
// the number that were checked.
func (r *run) unbalancedProduct(ctx context.Context, c contrast) (*product, error) {
	unused := func(row int32) bool { return r.match[row] == 0 }
	treated, controls := slices.DeleteFunc(slices.Clone(c.Treated), unused), slices.DeleteFunc(slices.Clone(c.Controls), unused)
	var rows []int
	var places []int32
	for i, row := range slices.Concat(treated, controls) {
		rows = append(rows, int(row))
		places = append(places, int32(i))
	}
	groups := twosample.Groups{Treated: places[:len(treated)], Controls: places[len(treated):]}
	uses, factors, values := stats.Gather(r.match, rows), r.factors(rows), make([]float64, len(rows))

	worst, tests := product{p: 1}, 0
	for i, a := range factors {
		for _, b := range factors[i:] {
			if a.source == b.source && a.twoValued || r.inFormula(a, b) {
				continue
			}
			tests++
			vec.Times(values, a.values, b.values)
			t, u := groups.Describe(values, uses)
			smd := math.Abs(t.Mean-u.Mean) / math.Sqrt((t.Variance+u.Variance)/2)
			if p := twosample.WelchP(t.Independent(), u.Independent()); smd > Balanced && (p < worst.p || p == worst.p && smd > worst.smd) {
				worst = product{a, b, smd, p}
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	if worst.p*float64(max(tests, 1)) >= significance {
		return nil, nil
	}
	return &worst, nil
}

// factors gives the columns of the first term that each covariate has to itself.
func (r *run) factors(rows []int) (factors []factor) {
	firstTerm := map[string]string{}
	for _, t := range r.terms() {
		if t.feature >= len(r.features) || len(factors) == mostMultiplied {
			break
		}
		f := r.features[t.feature]
		sources := r.design.Sources(f.Term)
		if len(sources) != 1 {
			continue
		}
		if _, seen := firstTerm[sources[0]]; !seen {
			firstTerm[sources[0]] = f.Term
		}
		if firstTerm[sources[0]] != f.Term || f.Name != f.Term && !f.Categorical() {
			continue
		}
		values := stats.Gather(t.values(), rows)
		own := factor{name: t.name, source: sources[0], variable: f.Term, values: values}
		own.twoValued = f.Categorical() || len(slices.Compact(stats.Sorted(values))) <= 2
		if f.Term == own.source {
			own.variable = formula.Quote(f.Term)
		}
		mean := stats.Mean(values)
		for i := range values {
			values[i] -= mean
		}
		factors = append(factors, own)
	}
	return factors
}

// inFormula reports whether a square or product is a covariate already, and so judged as one.
func (r *run) inFormula(a, b factor) bool {
	wanted := slices.Compact(slices.Sorted(slices.Values([]string{a.source, b.source})))
	count := 0
	for _, f := range r.features {
		if slices.Equal(slices.Sorted(slices.Values(r.design.Sources(f.Term))), wanted) {
			count++
		}
	}
	return count > 2-len(wanted)
}

func (r *run) noteProduct(f findings, p *product) {
	a, b := f.Categories.Label(p.a.name), f.Categories.Label(p.b.name)
	what, term := "the product of "+quoted(a)+" and "+quoted(b), p.a.variable+":"+p.b.variable
	if p.a.source == p.b.source {
		what, term = "the square of "+quoted(a), "I("+p.a.variable+"^2)"
	}
	r.note(report.Notef("unbalanced_products", p.a.source,
		"The matched groups differ by %s standard deviations in %s, which can fake or hide an effect. Add that term to the formula, so that it is balanced too.",
		report.Figure(p.smd, 2), what).Warn().WithRemedy("Balance that term too", "formula", r.formula.Adding(term)))
}

func quoted(name string) string { return `"` + name + `"` }
