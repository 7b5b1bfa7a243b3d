package discriminant

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/task"
)

// unseenChance stands in for the probability of a level that a class never had, so that one
// column cannot rule a class out.
const unseenChance = 1e-3

// NaiveBayes is the learner that takes predictors to be independent within a class.
func NaiveBayes() *learn.Learner {
	l := &learn.Learner{
		Description: describe("nb", "Naive Bayes", "Weighs each column's evidence on its own. Very quick, and takes missing values, but its probabilities are often too sure.",
			learn.Param{
				Name: "usekernel", Label: "Smooth densities", Help: "Estimates each number's distribution from the data, instead of taking it to be normal.",
				Type: learn.BoolParam, Tuned: true,
			}, learn.Param{
				Name: "fL", Label: "Laplace correction", Help: "A count added to every level of a category, in every class.",
				Type: learn.NumberParam, Max: 1e6, Default: learn.Number(0), HighIsSimple: true,
			}),
		Grid: func(*learn.Data, int) learn.Grid {
			return learn.Grid{"usekernel": {learn.Bool(false), learn.Bool(true)}}
		},
		Fit: fitNaive, Cost: naiveCost, Load: loadNaive,
	}
	l.Needs = learn.Needs{}
	return l
}

// naiveCost takes every feature to be a number. A smooth density sorts its rows, and holds a grid.
func naiveCost(s learn.Shape, p learn.Params) learn.Cost {
	n, features, densities := float64(s.Rows), float64(s.Features), float64(s.Features*s.Classes)
	if p.Bool("usekernel") {
		return learn.Cost{Seconds: 5e-8*n*features + 6e-5*densities, Bytes: 8 * (4*n + gridPoints*densities)}
	}
	return learn.Cost{Seconds: 1e-8 * n * features, Bytes: 8 * (4*n + 6*densities)}
}

type naive struct {
	LogPriors codec.Floats `json:"log_priors"`
	// Features hold a density for each class, or nothing for a feature that tells nothing.
	Features [][]density `json:"features"`
}

func fitNaive(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	m := &naive{LogPriors: slices.Repeat([]float64{affine.Never}, d.Classes), Features: make([][]density, len(d.X.Features))}
	classes := groups(d)
	for _, g := range classes {
		m.LogPriors[g.class] = math.Log(g.prior)
	}
	err := task.For(ctx, len(m.Features), func(_, j int) error {
		f := &d.X.Features[j]
		_, spread := stats.MeanSD(f.Values)
		if !(spread > 0) {
			return nil
		}
		m.Features[j] = make([]density, d.Classes)
		for _, g := range classes {
			s, into := newSample(d, f.Values, g.rows), &m.Features[j][g.class]
			switch {
			case f.Categorical():
				*into = s.table(len(f.Levels), p.Float("fL"))
			case p.Bool("usekernel"):
				*into = s.kernel(spread)
			default:
				*into = s.normal(spread)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return m, ctx.Err()
}

// Predict implements [learn.Model]. A missing value gives no evidence.
func (m *naive) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	out := learn.Predictions{Width: len(m.LogPriors), Values: slices.Repeat(m.LogPriors, x.Rows)}
	for j, densities := range m.Features {
		for k := range densities {
			for i, v := range x.Features[j].Values {
				if !math.IsNaN(v) {
					out.Values[i*out.Width+k] += densities[k].log(v)
				}
			}
		}
		if err := ctx.Err(); err != nil {
			return learn.Predictions{}, err
		}
	}
	affine.Softmax.Apply(out.Values, out.Width)
	return out, nil
}

// Save implements [learn.Model].
func (m *naive) Save() (json.RawMessage, error) { return json.Marshal(m) }

func loadNaive(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var m naive
	if json.Unmarshal(saved, &m) != nil || !affine.Whole(m.LogPriors, s.Classes) || len(m.Features) != s.Features {
		return nil, learn.ErrDamaged
	}
	for _, densities := range m.Features {
		if densities != nil && (len(densities) != s.Classes || slices.ContainsFunc(densities, density.damaged)) {
			return nil, learn.ErrDamaged
		}
	}
	return &m, nil
}
