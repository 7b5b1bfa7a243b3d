package preprocess

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// fallbackRows is the sample from which a complete column's median is estimated. That median is used
// only for new rows, and sampling saves a selection over every column in every resample.
const fallbackRows = 2000

// fills puts a fixed value in each missing value: a number's median, or a category's commonest level.
type fills struct {
	Values codec.Floats `json:"values"`
}

func (f *fitter) fill(ctx context.Context, _ learn.Params) (stage, error) {
	s := &fills{Values: make([]float64, len(f.x.Features))}
	incomplete := make([]bool, len(s.Values))
	err := task.For(ctx, len(s.Values), func(_, j int) error {
		feature := &f.x.Features[j]
		values := feature.Values
		incomplete[j] = hasMissing(values)
		switch {
		case feature.Categorical():
			s.Values[j] = float64(commonest(countLevels(feature)))
		case incomplete[j] || len(values) <= fallbackRows || f.has("medianImpute"):
			s.Values[j] = median(stats.Present(values))
		default:
			s.Values[j] = median(stats.Gather(values, stats.Stratified(len(values), fallbackRows)))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for j := range incomplete {
		if incomplete[j] {
			if err := f.refuseMissing(&f.x.Features[j]); err != nil {
				return nil, err
			}
			f.noteImputed(&f.x.Features[j], true)
		}
	}
	return s, nil
}

// refuseMissing is the error for a missing value in the training rows that no listed step fills.
func (f *fitter) refuseMissing(feature *learn.Feature) error {
	if f.plan.Automatic || f.plan.imputes() || !f.has(filling) || !hasMissing(feature.Values) {
		return nil
	}
	who, or := "this method", ", or choose no steps at all to have that done for you"
	if i := slices.IndexFunc(wholeRowSteps, f.has); i >= 0 {
		who, or = named(wholeRowSteps[i]), ""
	}
	return fault.Fieldf("preprocess", "%q has missing values, which %s cannot take. Add a step that fills them, such as %s%s.",
		feature.Name, who, named("medianImpute"), or)
}

// noteImputed tells of missing values that are filled without the user's having asked.
func (f *fitter) noteImputed(feature *learn.Feature, filled bool) {
	const most = 20
	if !filled || f.plan.imputes() || len(f.notes) >= most || !hasMissing(feature.Values) {
		return
	}
	with := "the median"
	if feature.Categorical() {
		if with = "the commonest level"; f.has("dummy") {
			with = "the average of the levels"
		}
	}
	f.note("imputed", feature.Name, "%q has %s. Methods that cannot take them get %s there.",
		feature.Name, report.Count(countMissing(feature.Values), "missing value"), with)
}

func (*fills) kind() string { return "fill" }

func (s *fills) width(in int) (int, bool) { return in, finite(s.Values, in) }

func (s *fills) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	var incomplete []int
	for j := range x.Features {
		feature := &x.Features[j]
		if feature.Categorical() && (s.Values[j] < 0 || s.Values[j] >= float64(len(feature.Levels))) {
			return nil, learn.ErrDamaged
		}
		if hasMissing(feature.Values) {
			incomplete = append(incomplete, j)
		}
	}
	if incomplete == nil {
		return x, nil
	}
	return replace(ctx, x, incomplete, func(k int, values []float64) []float64 { return filled(values, s.Values[incomplete[k]]) })
}

func filled(values []float64, with float64) []float64 {
	out := slices.Clone(values)
	for i, x := range out {
		if math.IsNaN(x) {
			out[i] = with
		}
	}
	return out
}

// hasMissing uses the vectorised dot product: a sum of squares is NaN only if a value is.
func hasMissing(values []float64) bool { return math.IsNaN(vec.Dot(values, values)) }

func countMissing(values []float64) int {
	missing := 0
	for _, x := range values {
		if math.IsNaN(x) {
			missing++
		}
	}
	return missing
}

// median reorders values. It is 0 without any, so that an empty column becomes a constant.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	middle := len(values) / 2
	upper := stats.Nth(values, middle)
	if len(values)%2 == 1 {
		return upper
	}
	lower := slices.Max(values[:middle])
	return lower + (upper-lower)/2
}
