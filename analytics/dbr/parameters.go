package dbr

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

var bufferNames = [2]string{"left_buffer", "right_buffer"}

// structure is what a model is made of, apart from its draws.
type structure struct {
	Scale ratingScale  `json:"scale"`
	Terms *bayes.Terms `json:"terms"`
	// Precision is the terms of log φ, which begin with an intercept. It is nil where φ is constant.
	Precision *bayes.Terms      `json:"precision,omitempty"`
	Cuts      int               `json:"cuts,omitempty"`
	Groupings []*mixed.Grouping `json:"groupings,omitempty"`
}

// parts is anything that has a value for each parameter, in the order of a result.
type parts[T any] struct {
	beta         []T
	logPrecision T
	buffers      []T
	gamma, cuts  []T // gamma is the other coefficients of log φ
	groups       []mixed.Parts[T]
}

func (s *structure) precisionTerms() []string {
	if s.Precision == nil {
		return nil
	}
	return s.Precision.Names[1:]
}

func (s *structure) parameters() int {
	return len(s.Terms.Names) + 3 + len(s.precisionTerms()) + s.Cuts + mixed.Count(s.Groupings)
}

func split[T any](s *structure, values []T) (p parts[T]) {
	take := func(n int) []T {
		part := values[:n:n]
		values = values[n:]
		return part
	}
	p.beta = take(len(s.Terms.Names))
	p.logPrecision = take(1)[0]
	p.buffers = take(2)
	p.gamma = take(len(s.precisionTerms()))
	p.cuts = take(s.Cuts)
	p.groups = mixed.Split(s.Groupings, values)
	return p
}

// sampledNames names a result's parameters, less the buffers that are not estimated.
func (s *study) sampledNames() (names []string) {
	for _, term := range s.Terms.Names {
		names = append(names, bayes.Name("beta", term))
	}
	names = append(names, "log_precision")
	for side, estimated := range s.problem.Estimate {
		if estimated {
			names = append(names, bufferNames[side])
		}
	}
	for _, term := range s.precisionTerms() {
		names = append(names, bayes.Name("precision", term))
	}
	for k := 1; k <= s.Cuts; k++ {
		names = append(names, bayes.Name("cut", s.Scale.label(k)+"|"+s.Scale.label(k+1)))
	}
	return append(names, mixed.Names(s.Groupings)...)
}

// record turns a sampler's draw into the user's units and the order of [study.sampledNames]. The
// samplers put the buffers after the likelihood's own parameters, and then any groups.
func (s *study) record(draw []float64) {
	s.scaling.Back(draw, 1)
	own := draw[len(s.x):][:1+len(s.w)+s.Cuts]
	s.precisionScaling.Back(own, 1)
	if logWidths := own[1+len(s.w):]; len(logWidths) > 0 {
		copy(logWidths, sampler.Edges(s.Scale.Values, logWidths)[1:])
	}
	if rest := draw[len(s.x)+1 : s.problem.Size()]; len(own) > 1 {
		copy(rest, slices.Concat(rest[len(own)-1:], rest[:len(own)-1]))
	}
}

func (s *study) addFixedBuffers(r *Result) {
	for side, half := range sampler.HalfSteps(s.Scale.Values) {
		if value, none := report.Num(half), report.Undefined(); !s.problem.Estimate[side] {
			r.Parameters = slices.Insert(r.Parameters, len(s.x)+1+side, mcmc.Parameter{
				Name: bufferNames[side], Mean: value, Lower: value, Median: value, Upper: value, HPDLower: value, HPDUpper: value,
				Rhat: none, ESSBulk: none, ESSTail: none, Geweke: none,
			})
		}
	}
}

// columns gives at most so many draws of every parameter of a result.
func (s *study) columns(draws *bayes.Draws, most int) [][]float64 {
	columns := slices.Clone(draws.Thinned(most))
	for side, half := range sampler.HalfSteps(s.Scale.Values) {
		if !s.problem.Estimate[side] {
			columns = slices.Insert(columns, len(s.x)+1+side, slices.Repeat([]float64{half}, len(columns[0])))
		}
	}
	return columns
}
