// Package fuzzy holds regressions by fuzzy rules, in which a row belongs to each rule to a degree.
package fuzzy

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/task"
)

const mostLabels = 99

// Learners lists the family.
func Learners() []*learn.Learner {
	wm := learner("WM", "Wang and Mendel's fuzzy rules", "Makes a rule of each region that has rows, and blends the rules that are near a new row.", fitWangMendel,
		learn.Param{
			Name: "type.mf", Label: "Shape of a label", Help: "How membership falls away from a label's centre.",
			Type: learn.ChoiceParam, Choices: []string{"GAUSSIAN", "TRIANGLE"}, Default: learn.Choice("GAUSSIAN"),
		})
	anfis := learner("ANFIS", "Adaptive neuro-fuzzy rules", "Fuzzy rules that each hold a linear model, with labels that move to fit the data.", fitAdaptive,
		learn.Param{
			Name: "max.iter", Label: "Passes", Help: "How often the labels are moved.", Type: learn.IntegerParam, Min: 1, Max: 1e4, Default: learn.Integer(10),
		})
	anfis.Grid = func(_ *learn.Data, length int) learn.Grid {
		return learn.Grid{"num.labels": grids.Whole(2, 1+length, length)}
	}
	return []*learn.Learner{wm, anfis}
}

func learner(method, label, help string, fit func(context.Context, *learn.Data, learn.Params) (*model, error), more learn.Param) *learn.Learner {
	return &learn.Learner{
		Description: learn.Description{
			Method: method, Label: label, Family: "Fuzzy rules", Help: help, Tasks: []learn.Task{learn.Regression}, Needs: affine.Needs(),
			Params: []learn.Param{{
				Name: "num.labels", Label: "Labels for each column", Help: "Each column's range is covered by this many, such as low, medium and high.",
				Type: learn.IntegerParam, Min: 2, Max: mostLabels, Tuned: true,
			}, more},
		},
		Grid: func(_ *learn.Data, length int) learn.Grid {
			return learn.Grid{"num.labels": grids.Whole(3, min(mostLabels, 5*length), length)}
		},
		Fit: func(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
			m, err := fit(ctx, d, p)
			if err != nil {
				return nil, err
			}
			return m, nil
		},
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			n, width := float64(s.Rows), float64(s.Features+1)
			if !p.Has("max.iter") {
				return learn.Cost{Seconds: 3e-10 * n * n * width, Bytes: 24 * n * width}
			}
			return learn.Cost{Seconds: p.Float("max.iter") * n * mostAdaptiveRules * width * (5e-9 + 1e-10*width), Bytes: 8 * n * (width + mostAdaptiveRules)}
		},
		Load: load,
	}
}

// model is the mean of the rules' conclusions, weighted by the product of a row's memberships of their labels.
// Features are scaled to run from 0 to 1.
type model struct {
	Scaler     affine.Scaler `json:"scaler"`
	Triangular bool          `json:"triangular,omitempty"`
	// Centres and Widths have a value for each label of each feature.
	Labels  int          `json:"labels"`
	Centres codec.Floats `json:"centres"`
	Widths  codec.Floats `json:"widths"`
	Rules   []rule       `json:"rules"`
}

type rule struct {
	Labels []byte `json:"labels"` // by feature
	// Conclusion is a number, perhaps followed by a slope for each feature.
	Conclusion codec.Floats `json:"conclusion"`
}

// newModel spreads the labels evenly. Neighbouring labels cross where both memberships are a half.
func newModel(d *learn.Data, labels int, triangular bool) *model {
	m := &model{Scaler: affine.IdentityScaler(len(d.X.Features)), Labels: labels, Triangular: triangular}
	width := 1 / float64(labels-1)
	if !triangular {
		width /= 2 * math.Sqrt(2*math.Ln2)
	}
	for j, column := range affine.Columns(d.X) {
		m.Scaler.Centre[j] = slices.Min(column)
		if span := slices.Max(column) - slices.Min(column); span > 0 {
			m.Scaler.Scale[j] = span
		}
		for label := range labels {
			m.Centres, m.Widths = append(m.Centres, float64(label)/float64(labels-1)), append(m.Widths, width)
		}
	}
	return m
}

// logMembership never reaches −∞, so that a row outside every rule is answered by the nearest.
func (m *model) logMembership(at int, x float64) float64 {
	distance := math.Abs(x-m.Centres[at]) / m.Widths[at]
	switch {
	case !m.Triangular:
		return -distance * distance / 2
	case distance < 1-1e-9:
		return math.Log(1 - distance)
	}
	return -25 * distance
}

// fire writes each rule's share of a scaled row.
func (m *model) fire(x, shares []float64) {
	memberships := make([]float64, len(m.Centres))
	for at := range memberships {
		memberships[at] = max(-1e100, m.logMembership(at, x[at/m.Labels]))
	}
	for r, rule := range m.Rules {
		shares[r] = 0
		for j, label := range rule.Labels {
			shares[r] += memberships[j*m.Labels+int(label)]
		}
	}
	stats.Softmax(shares)
}

func (r rule) conclude(x []float64) float64 { return r.Conclusion[0] + vec.Dot(r.Conclusion[1:], x) }

// Predict implements [learn.Model].
func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	const block = 64
	out := learn.NewPredictions(x.Rows, 0)
	return out, task.For(ctx, (x.Rows+block-1)/block, func(_, b int) error {
		rows, shares := vec.NewMatrix(min(block, x.Rows-b*block), len(x.Features)), make([]float64, len(m.Rules))
		m.Scaler.Rows(x).Read(rows, b*block)
		for i, row := range rows.RowViews() {
			m.fire(row, shares)
			for r, share := range shares {
				out.Values[b*block+i] += share * m.Rules[r].conclude(row)
			}
		}
		return nil
	})
}

// Save implements [learn.Model].
func (m *model) Save() (json.RawMessage, error) { return json.Marshal(m) }

func load(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var m model
	broken := func(r rule) bool {
		return len(r.Labels) != s.Features || slices.ContainsFunc(r.Labels, func(label byte) bool { return int(label) >= m.Labels }) ||
			!affine.Whole(r.Conclusion, 1) && !affine.Whole(r.Conclusion, s.Features+1)
	}
	if json.Unmarshal(saved, &m) != nil || !s.Task().IsRegression() || !m.Scaler.Valid(s.Features) || m.Labels < 2 || m.Labels > mostLabels ||
		!affine.Whole(m.Centres, m.Labels*s.Features) || !affine.Whole(m.Widths, m.Labels*s.Features) ||
		len(m.Rules) == 0 || slices.ContainsFunc(m.Rules, broken) {
		return nil, learn.ErrDamaged
	}
	return &m, nil
}
