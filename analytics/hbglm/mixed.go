package hbglm

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// mixedStudy is a model with any number of groupings. Its fixed effects include the mean of every
// term that varies, and the groups' coefficients are departures from those.
type mixedStudy struct{ *data }

func (d *data) newMixedStudy(ctx context.Context, in *analysis.Input) (s mixedStudy, err error) {
	s, d.pooling = mixedStudy{d}, meanPooling
	if err := d.spec.twoLevelOnly(d.formula); err != nil {
		return s, err
	}
	varying, fixed, err := d.selectRows(ctx, in.Data)
	if err != nil {
		return s, err
	}
	if fixed, err = s.sharedFormula(ctx, varying, fixed, in); err != nil {
		return s, err
	}
	if err := d.readRoles(fixed); err != nil {
		return s, err
	}
	if d.groupings, err = mixed.Read(ctx, d.rows.Table, d.formula.Terms, varying, d.options); err != nil {
		return s, err
	}
	if d.fixed, d.f, err = bayes.NewTerms(ctx, fixed, d.rows.Table, d.options); err != nil {
		return s, d.inFixed(err)
	}
	if len(d.f) == 0 {
		return s, fault.Fieldf("formula", "The groups have no mean to vary around. Keep the intercept, or name an effect that they share.")
	}
	if err := bayes.CheckMemory(report.Count(len(d.f), "term")+" in "+report.Count(len(d.groupings), "grouping"), s.workingBytes(ctx), in.Limits); err != nil {
		return s, err
	}
	dependent, err := bayes.Dependent(ctx, d.f)
	if err != nil {
		return s, err
	}
	d.dropDependent(dependent)
	d.note(mixed.Notes(d.groupings, d.hasOwnSpread())...)
	for _, term := range d.fixed.Names {
		d.names = append(d.names, bayes.Name("alpha", term))
	}
	d.names = slices.Concat(d.names, noiseNames(d.family), mixed.Names(d.groupings))
	return s, nil
}

// sharedFormula adds to the fixed effects those that vary and those that describe groups.
func (s mixedStudy) sharedFormula(ctx context.Context, varying []*formula.Formula, fixed *formula.Formula, in *analysis.Input) (*formula.Formula, error) {
	if in.Groups != nil {
		return nil, fault.Fieldf("groups", "A second table describes the groups of one column. With several groupings, join its columns to the first table instead.")
	}
	written := *s.formula
	if written.Fixed != "" {
		written.Fixed = fixed.Right.String()
	}
	shared, err := written.Shared(varying, in.Limits.Features)
	if err != nil {
		return nil, err
	}
	if fixed, err = formula.Parse(written.Outcome + " ~ " + shared); err != nil || written.Upper == "1" {
		return fixed, err
	}
	return s.rows.RequireTerms(ctx, fixed, s.options)
}

// noiseNames names a family's own parameter, if it has one.
func noiseNames(family sampler.Family) []string {
	switch family {
	case sampler.Gaussian:
		return []string{"tau"}
	case sampler.NegativeBinomial:
		return []string{"dispersion"}
	}
	return nil
}

func (s mixedStudy) workingBytes(ctx context.Context) int64 {
	rows := int64(len(s.y))
	return s.rows.Bytes() + rows*(8*int64(ofARow+2*len(s.f))+bayes.ValidationBytes) + mixed.Bytes(s.groupings, len(s.y), len(s.f), bayes.AtOnce(ctx, s.spec.Sampler))
}

// preflight counts operations roughly, at a nanosecond each.
func (s mixedStudy) preflight(ctx context.Context) (*analysis.Preflight, error) {
	rows, shared, step := float64(len(s.y)), float64(len(s.f)), 0.0
	for _, g := range s.groupings {
		size := float64(g.Size())
		step += rows*(3*size+shared) + float64(len(g.Keys))*size*(200*size+shared*shared/4) + shared*shared*shared/6
		if s.family != sampler.Gaussian {
			step += 60 * rows
		}
	}
	seconds := 1e-9 * (step*float64(s.plan.Steps()) + 6e4*rows + 4e5*float64(len(s.names)))
	return &analysis.Preflight{Notes: s.rows.Notes, Seconds: seconds, Bytes: s.workingBytes(ctx) + s.plan.Bytes()}, nil
}

// mixedChain records in the user's units.
type mixedChain struct {
	*mixed.Chain
	study   mixedStudy
	scaling bayes.Scaling
}

func (c mixedChain) Record(draw []float64) {
	c.Chain.Record(draw)
	c.scaling.Back(draw, 1)
	switch own := &draw[len(c.study.f)]; c.study.family {
	case sampler.Gaussian:
		*own = math.Exp(2 * *own)
	case sampler.NegativeBinomial:
		*own = math.Exp(*own)
	}
}

func (s mixedStudy) sampler(ctx context.Context) (bayes.Sampler, error) {
	scaling, f, err := bayes.Standardise(ctx, s.f, s.weights)
	if err != nil {
		return nil, err
	}
	prior, err := s.weakPrior(ctx, f)
	if err != nil {
		return nil, err
	}
	p := &mixed.Problem{
		F: f, Offset: s.offset, Weights: s.weights, Groupings: s.groupings, Y: s.y,
		Precision: prior.Precision, Linear: prior.Linear, Scale: prior.Scale,
	}
	if s.family != sampler.Gaussian {
		p.Y = s.family.FirstGuess(s.y, s.trials)
		p.NewLikelihood = func() mixed.Likelihood {
			return &sampler.Counts{Family: s.family, Y: s.y, Trials: s.trials, Weights: s.weights}
		}
	}
	model, err := mixed.New(ctx, p)
	if err != nil {
		return nil, err
	}
	return bayes.Target[mixed.State]{
		Names: s.names, Leading: mixed.Leading(s.groupings, len(s.f), len(noiseNames(s.family))),
		Start: func(ctx context.Context, rng *rand.Rand) (bayes.Chain[mixed.State], error) {
			c, err := model.Start(ctx, rng)
			return mixedChain{c, s, scaling}, err
		},
		Resume: func(ctx context.Context, state mixed.State) (bayes.Chain[mixed.State], error) {
			c, err := model.Resume(ctx, state)
			return mixedChain{c, s, scaling}, err
		},
	}, nil
}

func (s mixedStudy) fitted(columns [][]float64) fitted {
	alpha, rest := columns[:len(s.f)], columns[len(s.f):]
	noises := len(noiseNames(s.family))
	var groups []groupDraws
	for t, parts := range mixed.Split(s.groupings, rest[noises:]) {
		g := groupDraws{
			Grouping: s.groupings[t], coefficients: parts.B, sd: parts.SD, departures: true,
			covariance: func(a, b int) []float64 { return mixed.Covariance(parts, a, b) },
		}
		// Where a category is coded otherwise among the fixed effects, none of them is its average.
		g.noAverage = slices.ContainsFunc(g.Terms.Names, func(name string) bool { return !slices.Contains(s.fixed.Names, name) })
		for _, name := range g.Terms.Names {
			average := make([]float64, len(alpha[0]))
			if !g.noAverage {
				average = alpha[slices.Index(s.fixed.Names, name)]
			}
			g.average = append(g.average, average)
		}
		groups = append(groups, g)
	}
	f := s.newFitted(alpha, rest[:noises], groups)
	f.population = populationModel{
		coefficients: alpha, names: s.fixed.Names,
		training: func(context.Context) ([][]float64, error) { return s.f, nil },
		columns: func(ctx context.Context, rows *table.Table) ([][]float64, error) {
			columns, _, err := s.fixed.Columns(ctx, rows)
			return columns, err
		},
	}
	return f
}

func (s mixedStudy) methods() string {
	sentences := []string{fmt.Sprintf("We fitted a Bayesian %s mixed model with the %s link to %s. The effects of %s were shared by all groups.",
		familyName(s.family), s.family.Link(), report.Count(len(s.y), "row"), phrase.Terms(s.categories(), s.fixed.Names, 10))}
	for _, g := range s.groupings {
		how := "jointly"
		if g.Independent {
			how = "independently"
		}
		sentences = append(sentences, fmt.Sprintf("Those of %s varied over %s of %s, %s normal.", phrase.Terms(s.categories(), g.Terms.Names, 10), report.Count(len(g.Keys), "group"), g.Name, how))
	}
	return strings.Join(append(sentences, weakPriors), " ")
}
