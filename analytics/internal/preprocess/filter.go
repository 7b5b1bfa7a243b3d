package preprocess

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// removal leaves features out.
type removal struct {
	Features []int `json:"features"`
}

func (*removal) kind() string { return "remove" }

func (s *removal) width(in int) (int, bool) { return in - len(s.Features), rising(s.Features, in) }

func (s *removal) apply(_ context.Context, x *learn.Frame) (*learn.Frame, error) {
	return x.Select(without(s.Features, len(x.Features))), nil
}

// remove makes the stage that leaves out the marked ones of features.
func (f *fitter) remove(step, why string, features []int, marked []bool) (stage, error) {
	s := &removal{}
	var names []string
	for k, j := range features {
		if marked[k] {
			s.Features, names = append(s.Features, j), append(names, f.x.Features[j].Name)
		}
	}
	switch len(names) {
	case 0:
		return nil, nil
	case len(f.x.Features):
		return nil, fault.Fieldf("preprocess", "The step %s removes every column as %s. Leave the step out, or choose other columns.", named(step), why)
	}
	f.learned.Removed[step] = names
	f.note("removed", "", "Removed %s as %s (%s): %s.", report.Count(len(names), "column"), why, step, report.List(names, 8))
	return s, nil
}

// removeEach tests the numeric features one at a time.
func (f *fitter) removeEach(ctx context.Context, step, why string, unwanted func(k int, feature *learn.Feature) bool) (stage, error) {
	features := numericFeatures(f.x)
	marked := make([]bool, len(features))
	if err := task.For(ctx, len(features), func(_, k int) error {
		marked[k] = unwanted(k, &f.x.Features[features[k]])
		return nil
	}); err != nil {
		return nil, err
	}
	return f.remove(step, why, features, marked)
}

func (f *fitter) zeroVariance(ctx context.Context, _ learn.Params) (stage, error) {
	return f.removeEach(ctx, "zv", "constant", func(_ int, feature *learn.Feature) bool {
		_, sd := stats.MeanSD(feature.Values)
		return !(sd > 0)
	})
}

// nearZeroVariance is the rule of Kuhn and Johnson (2013): few distinct values, and
// one of them far commoner than the next.
func (f *fitter) nearZeroVariance(ctx context.Context, o learn.Params) (stage, error) {
	enough := o.Float("unique_cut")
	if f.plan.Variation {
		enough, f.learned.Variation = 100, make([]Variation, len(numericFeatures(f.x)))
	}
	return f.removeEach(ctx, "nzv", "nearly constant", func(k int, feature *learn.Feature) bool {
		v := variation(feature, enough)
		if f.plan.Variation {
			f.learned.Variation[k] = v
		}
		return math.IsNaN(v.Ratio) || v.Ratio > o.Float("freq_cut") && v.Distinct <= o.Float("unique_cut")
	})
}

// variation stops counting once the distinct values are more than enough per cent of the rows.
func variation(f *learn.Feature, enough float64) Variation {
	counts, rows := map[float64]int{}, float64(len(f.Values))
	for _, x := range f.Values {
		if !math.IsNaN(x) {
			counts[x]++
		}
		if len(counts) > 1 && 100*float64(len(counts))/rows > enough {
			break
		}
	}
	first, second := 0, 0
	for _, count := range counts {
		first, second = max(first, count), max(second, min(first, count))
	}
	v := Variation{Feature: f.Name, Ratio: math.NaN(), Distinct: 100 * float64(len(counts)) / rows}
	if second > 0 {
		v.Ratio = float64(first) / float64(second)
	}
	return v
}

// linearCombinations removes each column that earlier ones explain on the complete rows, by
// Gram-Schmidt, repeated once for accuracy. The tolerance is that of R's qr.
func (f *fitter) linearCombinations(ctx context.Context, _ learn.Params) (stage, error) {
	const tolerance = 1e-7
	features := numericFeatures(f.x)
	columns := columnsOf(f.x, features)
	rows := completeRows(columns, f.x.Rows)
	if len(rows) < min(f.x.Rows, len(features)) {
		return nil, fault.Fieldf("preprocess", "%s needs as many complete rows as there are numeric columns (%d), and has %d. Leave the step out, or remove the columns with most missing values.", named("lincomb"), len(features), len(rows))
	}
	var basis [][]float64
	marked := make([]bool, len(features))
	for k, column := range columns {
		rest := stats.Gather(column, rows)
		length := math.Sqrt(vec.Dot(rest, rest))
		for _, q := range slices.Concat(basis, basis) {
			vec.Axpy(-vec.Dot(q, rest), q, rest)
		}
		left := math.Sqrt(vec.Dot(rest, rest))
		if marked[k] = left <= tolerance*length; !marked[k] {
			basis = append(basis, times(1/left, rest))
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return f.remove("lincomb", "explained by earlier columns", features, marked)
}

func completeRows(columns [][]float64, rows int) []int {
	incomplete := slices.DeleteFunc(slices.Clone(columns), func(column []float64) bool { return !hasMissing(column) })
	return slices.DeleteFunc(stats.Sequence(rows), func(row int) bool {
		return slices.ContainsFunc(incomplete, func(column []float64) bool { return math.IsNaN(column[row]) })
	})
}

// times multiplies values in place.
func times(factor float64, values []float64) []float64 {
	for i := range values {
		values[i] *= factor
	}
	return values
}
