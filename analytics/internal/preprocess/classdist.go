package preprocess

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// distances adds the logarithm of the squared Mahalanobis distance from each class's centre.
type distances struct {
	Features []int      `json:"features"`
	Classes  []centroid `json:"classes"`
}

type centroid struct {
	Name  string       `json:"name"`
	Means codec.Floats `json:"means"`
	// Axes are the class's principal axes over their deviations, so that it has unit variance on each.
	Axes []codec.Floats `json:"axes"`
}

func (f *fitter) classDistances(ctx context.Context, o learn.Params) (stage, error) {
	s := &distances{Features: numericFeatures(f.x)}
	switch {
	case f.data.Y == nil:
		return nil, fault.Fieldf("preprocess", "%s needs an outcome. Choose the column to predict, or name it in a formula such as y ~ . for the column y.", named("classDist"))
	case len(s.Features) == 0:
		return nil, fault.Fieldf("preprocess", "%s needs a numeric column. Add %s to use categories, or leave the step out.", named("classDist"), named("dummy"))
	}
	numbers := f.x.Select(s.Features)
	dimensions, unit := len(s.Features), "numeric column"
	var components []codec.Floats
	if o.Has("components") {
		whole, err := newCentroid(ctx, "", numbers)
		if err != nil {
			return nil, err
		}
		components = whole.Axes[:min(o.Int("components"), len(whole.Axes))]
		if dimensions, unit = len(components), "component"; dimensions < o.Int("components") {
			f.note("adjusted", "", "classDist was asked for %s, and the data have only %d.", report.Count(o.Int("components"), unit), dimensions)
		}
	}
	for class, rows := range resampling.RowsByClass(f.data.Y, f.data.Classes, o.Int("groups")) {
		name := f.plan.className(class)
		// With so few rows, all of a class's training rows lie at the same distance, which leaks the outcome.
		if len(rows) <= dimensions+1 {
			if len(rows) > 0 {
				f.note("adjusted", "", "classDist leaves out class %s, whose %d rows are too few for %s.", name, len(rows), report.Count(dimensions, unit))
			}
			continue
		}
		c, err := newCentroidWithin(ctx, "dist."+name, numbers.Take(rows), components)
		if err != nil {
			return nil, err
		}
		s.Classes = append(s.Classes, c)
	}
	if s.Classes == nil {
		return nil, fault.Fieldf("preprocess", "%s needs more rows in a class than there are %ss (%d). Add %s, or use fewer %ss.", named("classDist"), unit, dimensions, named("pca"), unit)
	}
	return s, nil
}

// newCentroidWithin measures a class along the given components alone, or along all directions if there
// are none. With components W and the axes B of the class's scores, its axes among the columns are BW.
func newCentroidWithin(ctx context.Context, name string, x *learn.Frame, components []codec.Floats) (centroid, error) {
	if len(components) == 0 {
		return newCentroid(ctx, name, x)
	}
	columns := columnsOf(x, stats.Sequence(len(x.Features)))
	means := make([]float64, len(columns))
	for k, column := range columns {
		means[k], _ = stats.MeanSD(column)
	}
	scores, err := project(ctx, columns, means, components, x.Rows)
	if err != nil {
		return centroid{}, err
	}
	c, err := newCentroid(ctx, name, extended(&learn.Frame{Rows: x.Rows}, make([]string, len(scores)), scores))
	c.Means = means
	for e, weights := range c.Axes {
		c.Axes[e] = make(codec.Floats, len(columns))
		for k, weight := range weights {
			floats.AddScaled(c.Axes[e], weight, components[k])
		}
	}
	return c, err
}

// newCentroid ignores directions in which the class does not vary, as a pseudo-inverse does.
func newCentroid(ctx context.Context, name string, x *learn.Frame) (centroid, error) {
	columns, means := centred(columnsOf(x, stats.Sequence(len(x.Features))))
	scales := make([]float64, len(columns)) // without them, units would decide which directions count
	for k, column := range columns {
		if _, sd := stats.MeanSD(column); sd > 0 {
			scales[k] = 1 / sd
		}
		times(scales[k], column)
	}
	squares, axes, err := linalg.SymmetricEigen(ctx, columns)
	c := centroid{Name: name, Means: means}
	for e, axis := range axes {
		for k := range axis {
			axis[k] *= scales[k] * math.Sqrt(float64(x.Rows-1)/squares[e])
		}
		c.Axes = append(c.Axes, axis)
	}
	return c, err
}

func (*distances) kind() string { return "class_distance" }

func (s *distances) width(in int) (int, bool) {
	n := len(s.Features)
	return in + len(s.Classes), rising(s.Features, in) && !slices.ContainsFunc(s.Classes, func(c centroid) bool {
		return !finite(c.Means, n) || len(c.Axes) > n || slices.ContainsFunc(c.Axes, func(axis codec.Floats) bool { return !finite(axis, n) })
	})
}

func (s *distances) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	const least = 1e-12 // keeps the logarithm finite at the very centre
	names, columns := make([]string, len(s.Classes)), make([][]float64, len(s.Classes))
	for k, c := range s.Classes {
		scores, err := project(ctx, columnsOf(x, s.Features), c.Means, c.Axes, x.Rows)
		if err != nil {
			return nil, err
		}
		names[k], columns[k] = c.Name, squaredLengths(scores, x.Rows)
		for i, square := range columns[k] {
			columns[k][i] = math.Log(max(least, min(largest, square)))
		}
	}
	return extended(x, names, columns), nil
}
