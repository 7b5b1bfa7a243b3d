package hbglm

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/table"
)

// study is a two-level model in the user's units, with the rows in order of group.
type study struct {
	*data
	sampler.Shape

	group  string
	groups []string
	starts []int

	varying *bayes.Terms
	x       [][]float64
	z       [][]float64 // columns, with a row for each group
	// second is the second table, if the model reads it.
	second *table.Table
	bounds bounds
}

func (d *data) newStudy(ctx context.Context, in *analysis.Input) (*study, error) {
	s := &study{data: d, group: d.formula.Terms[0].Columns[0]}
	varying, fixed, err := d.selectRows(ctx, in.Data)
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{
		func() error { return s.sortByGroup(ctx) },
		func() error { return s.readRoles(fixed) },
		func() error { return s.readTerms(ctx, varying[0], fixed, in.Groups) },
		func() error { return s.checkSize(ctx, in.Limits) },
		func() error { return s.checkRank(ctx) },
		s.readBounds,
		s.nameParameters,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *study) conjugate() bool { return s.spec.Prior == "conjugate" }

func (s *study) sortByGroup(ctx context.Context) error {
	g, err := mixed.NewGrouping(s.group, []string{s.group}, s.rows.Table)
	if err != nil {
		return err
	}
	s.groupings, s.groups, s.Groups = []*mixed.Grouping{g}, g.Keys, len(g.Keys)
	var order []int
	for _, members := range g.Members() {
		s.starts = append(s.starts, len(order))
		order = append(order, members...)
	}
	s.starts = append(s.starts, len(order))
	g.Codes = stats.Gather(g.Codes, order)
	return s.rows.Reorder(ctx, order)
}

func (s *study) ofGroup(j int, columns [][]float64) [][]float64 {
	out := make([][]float64, len(columns))
	for k, column := range columns {
		out[k] = column[s.starts[j]:s.starts[j+1]]
	}
	return out
}

func (s *study) readTerms(ctx context.Context, varying, fixed *formula.Formula, second *table.Table) (err error) {
	if s.varying, s.x, err = bayes.NewTerms(ctx, varying, s.rows.Table, s.options); err != nil {
		return err
	}
	if len(s.x) == 0 {
		return fault.Fieldf("formula", "No effect varies between groups. Name one before the |, or write 1 for each group's own level.")
	}
	s.groupings[0].Terms, s.groupings[0].X = s.varying, s.x
	if s.fixed, s.f, err = bayes.NewTerms(ctx, fixed, s.rows.Table, s.options); err != nil {
		return s.inFixed(err)
	}
	if s.varying.Design.Intercept() && s.fixed.Design.Intercept() {
		s.f = s.fixed.Drop([]int{0}, s.f)
	}
	if err := s.readUpper(ctx, second); err != nil {
		return err
	}
	s.Varying, s.Fixed, s.Upper = len(s.x), len(s.f), len(s.z)
	s.Noises = s.countNoises()
	switch {
	case s.Upper == 0:
		s.pooling = noPooling
	case s.Upper == 1 && s.upper.Design.Intercept():
		s.pooling = meanPooling
	default:
		s.pooling = regressionPooling
	}
	return nil
}

func (s *study) preflight(ctx context.Context) (*analysis.Preflight, error) {
	// Only an attempt at the starting fit shows whether a flat prior leaves a posterior.
	if s.family != sampler.Gaussian && (s.conjugate() || s.Upper == 0) || len(s.spec.Initial) > 0 {
		if _, err := s.sampler(ctx); err != nil {
			return nil, err
		}
	}
	return &analysis.Preflight{Notes: s.rows.Notes, Seconds: s.seconds(), Bytes: s.workingBytes(ctx) + s.plan.Bytes()}, nil
}

func (s *study) fitted(columns [][]float64) fitted {
	draws := sampler.Split(s.Shape, columns)
	g := groupDraws{Grouping: s.groupings[0], coefficients: draws.Beta}
	for k := range s.Varying {
		average, sd := s.across(draws, k)
		g.average, g.sd = append(g.average, average), append(g.sd, sd)
	}
	population := slices.Concat(g.average, draws.Alpha)
	if s.Upper > 0 {
		g.covariance = func(a, b int) []float64 { return draws.Sigma[a*s.Varying+b] }
		population = slices.Concat(draws.Theta, draws.Alpha)
	}
	f := s.newFitted(draws.Alpha, draws.Tau, []groupDraws{g})
	f.population = populationModel{coefficients: population, names: s.sharedNames(), training: s.sharedColumns, columns: s.sharedColumnsOf}
	f.constraints = s.binding
	return f
}

// across gives draws of a term's average and standard deviation over groups. With pooling they are
// the population's. Constraints do not change that, since given the groups' coefficients θ and Σ have
// the same distribution as without them. Without pooling they are those of the groups at hand.
func (s *study) across(draws sampler.Parts[[]float64], k int) (average, sd []float64) {
	count := len(draws.Beta[0])
	average, sd = make([]float64, count), make([]float64, count)
	if s.Upper > 0 {
		for q, mean := range s.upper.Means {
			vec.Axpy(mean, draws.Theta[q*s.Varying+k], average)
		}
		limits := s.bounds.anyGroup[k]
		for i, variance := range draws.Sigma[k*s.Varying+k] {
			average[i] = min(max(average[i], limits.lower), limits.upper)
			sd[i] = math.Sqrt(variance)
		}
		return average, sd
	}
	for j := range s.Groups {
		vec.Axpy(1/float64(s.Groups), draws.Beta[j*s.Varying+k], average)
	}
	for j := range s.Groups {
		for i, effect := range draws.Beta[j*s.Varying+k] {
			sd[i] += (effect - average[i]) * (effect - average[i])
		}
	}
	for i, squares := range sd {
		sd[i] = math.Sqrt(squares / float64(s.Groups-1))
	}
	return average, sd
}
