package cluster

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// axis places one feature in the space where distances are measured. Two rows drawn at random are
// on average a squared distance of 2 apart in a standardised number, and so are two different levels.
type axis struct {
	// A number becomes (x − Mean)/Scale, after log(x + Shift) if Logged.
	Mean   float64 `json:"mean,omitempty"`
	Scale  float64 `json:"scale,omitempty"`
	Logged bool    `json:"logged,omitempty"`
	Shift  float64 `json:"shift,omitempty"`
	// Shares has that of each level of a category, which gets a coordinate for each.
	Shares []float64 `json:"shares,omitempty"`

	varies bool
}

// space has an axis for each feature. A missing value lies at the mean.
type space []axis

func newSpace(x *learn.Frame, scaled bool) space {
	s := make(space, len(x.Features))
	for j, feature := range x.Features {
		values := stats.Present(feature.Values)
		if s[j].Scale = 1; len(values) == 0 {
			continue
		}
		if s[j].varies = slices.Min(values) < slices.Max(values); feature.Categorical() {
			s[j].Shares = make([]float64, len(feature.Levels))
			for _, code := range values {
				s[j].Shares[int(code)] += 1 / float64(len(values))
			}
		} else {
			s[j].learn(values, scaled && s[j].varies)
		}
	}
	return s
}

func (a *axis) learn(values []float64, scaled bool) {
	const skewed = 2
	low, high := slices.Min(values), slices.Max(values)
	switch {
	case !scaled:
	case !slices.ContainsFunc(values, func(x float64) bool { return x != low && x != high }):
		a.Scale = (high - low) / math.Sqrt2 // as for two levels; a rare 1 would otherwise dwarf the other columns
	default:
		if a.Logged = low >= 0 && stat.Skew(values, nil) > skewed; a.Logged {
			if low == 0 { // a tenth of a typical value keeps the zeros near the rest
				a.Shift = stats.Median(slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x == 0 })) / 10
			}
			values = slices.Clone(values)
			for i, x := range values {
				values[i] = math.Log(x + a.Shift)
			}
		}
		_, a.Scale = stats.MeanSD(values)
	}
	a.Mean = stats.Mean(values)
}

func (a *axis) width() int { return max(1, len(a.Shares)) }

// place writes a value's coordinates.
func (a *axis) place(out []float64, x float64) {
	if a.Logged {
		x = math.Log(max(x+a.Shift, 1e-300))
	}
	switch {
	case math.IsNaN(x):
		copy(out, a.Shares)
	case a.Shares != nil:
		out[int(x)] = 1
	default:
		out[0] = (x - a.Mean) / a.Scale
	}
}

func (s space) width() (width int) {
	for j := range s {
		width += s[j].width()
	}
	return width
}

// points gives the coordinates of some rows.
func (s space) points(x *learn.Frame, rows []int) vec.Matrix {
	points := vec.NewMatrix(len(rows), s.width())
	for i, row := range rows {
		rest := points.Row(i)
		for j := range s {
			s[j].place(rest[:s[j].width()], x.Features[j].Values[row])
			rest = rest[s[j].width():]
		}
	}
	return points
}

func (s space) notes(x *learn.Frame) (notes []report.Note) {
	var logged, missing []string
	for j, feature := range x.Features {
		if s[j].Logged {
			logged = append(logged, feature.Name)
		}
		if slices.ContainsFunc(feature.Values, math.IsNaN) {
			missing = append(missing, feature.Name)
		}
	}
	if len(logged) > 0 {
		notes = append(notes, report.Notef("logged", "", "Distances use the logarithm of %s, since a few very large values would otherwise decide the groups.", phrase.Names(logged, 5)))
	}
	if len(missing) > 0 {
		notes = append(notes, report.Notef("imputed", "", "There are missing values in %s. Each counts as the column's average.", phrase.Names(missing, 5)))
	}
	return notes
}
