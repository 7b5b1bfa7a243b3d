package fuzzy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// region is the rows whose strongest labels are the same.
type region struct {
	labels []byte
	rows   []int
}

func (m *model) regions(rows vec.Matrix) []region {
	var regions []region
	places := map[string]int{}
	for i, x := range rows.RowViews() {
		labels := make([]byte, len(x))
		for j, v := range x {
			labels[j] = byte(math.Round(v * float64(m.Labels-1)))
		}
		if _, found := places[string(labels)]; !found {
			places[string(labels)] = len(regions)
			regions = append(regions, region{labels: labels})
		}
		own := &regions[places[string(labels)]]
		own.rows = append(own.rows, i)
	}
	return regions
}

// fitWangMendel gives each region the outcome's label of its row of greatest degree, which is the product of the
// row's memberships of all its labels (Wang and Mendel 1992).
func fitWangMendel(ctx context.Context, d *learn.Data, p learn.Params) (*model, error) {
	m := newModel(d, p.Int("num.labels"), p.Choice("type.mf") == "TRIANGLE")
	outcome := newModel(d.With(&learn.Frame{Rows: d.X.Rows, Features: []learn.Feature{{Values: d.Y}}}), m.Labels, m.Triangular)
	low, span := outcome.Scaler.Centre[0], outcome.Scaler.Scale[0]
	rows, err := m.Scaler.Matrix(ctx, d.X)
	if err != nil {
		return nil, err
	}
	for _, r := range m.regions(rows) {
		conclusion, greatest := 0.0, math.Inf(-1)
		for _, row := range r.rows {
			y := (d.Y[row] - low) / span
			label := int(math.Round(y * float64(m.Labels-1)))
			degree := outcome.logMembership(label, y)
			for j, x := range rows.Row(row) {
				degree += m.logMembership(j*m.Labels+int(r.labels[j]), x)
			}
			if degree > greatest {
				conclusion, greatest = low+span*outcome.Centres[label], degree
			}
		}
		m.Rules = append(m.Rules, rule{Labels: r.labels, Conclusion: []float64{conclusion}})
	}
	return m, ctx.Err()
}

const mostAdaptiveRules = 64

// fitAdaptive is Jang's (1993) hybrid learning of first-order Takagi-Sugeno rules, one for each of the fullest
// regions. Least squares sets the conclusions, and a gradient step moves the labels. It keeps the best pass.
func fitAdaptive(ctx context.Context, d *learn.Data, p learn.Params) (*model, error) {
	m := newModel(d, p.Int("num.labels"), false)
	rows, err := m.Scaler.Matrix(ctx, d.X)
	if err != nil {
		return nil, err
	}
	regions := m.regions(rows)
	slices.SortStableFunc(regions, func(a, b region) int { return len(b.rows) - len(a.rows) })
	for _, r := range regions[:min(len(regions), mostAdaptiveRules)] {
		m.Rules = append(m.Rules, rule{Labels: r.labels})
	}
	scaled, err := m.Scaler.Frame(ctx, d.X)
	if err != nil {
		return nil, err
	}
	a := adaptation{model: m, rows: rows, y: d.Y, x: linalg.NewDesign(d.X.Rows, linalg.WithOnes(d.X.Rows, affine.Columns(scaled)))}
	var best model
	least := math.Inf(1)
	for pass := range p.Int("max.iter") {
		if err := a.fitConclusions(ctx); err != nil {
			return nil, err
		}
		found := *m
		found.Rules, found.Centres, found.Widths = slices.Clone(m.Rules), slices.Clone(m.Centres), slices.Clone(m.Widths)
		if loss := a.moveLabels(); pass == 0 || loss < least {
			best, least = found, loss
		}
	}
	return &best, nil
}

type adaptation struct {
	*model
	rows   vec.Matrix
	x      *linalg.Design
	y      []float64
	shares vec.Matrix // of each row among the rules
}

// fitConclusions fits each rule's line to the rows by their shares in it, with a small ridge towards the line of all
// rows, since a rule may have few.
func (a *adaptation) fitConclusions(ctx context.Context) error {
	a.shares = vec.NewMatrix(len(a.y), len(a.Rules))
	for i, x := range a.rows.RowViews() {
		a.fire(x, a.shares.Row(i))
	}
	weights := slices.Repeat([]float64{1}, len(a.y))
	overall, err := a.line(ctx, weights, append([]float64{stats.Mean(a.y)}, make([]float64, a.rows.Cols)...))
	for r := 0; r < len(a.Rules) && err == nil; r++ {
		for i := range weights {
			weights[i] = a.shares.Row(i)[r]
		}
		a.Rules[r].Conclusion, err = a.line(ctx, weights, overall)
	}
	return err
}

func (a *adaptation) line(ctx context.Context, weights, prior []float64) ([]float64, error) {
	const ridge = 0.02
	gram, err := a.x.Gram(ctx, weights)
	if err != nil {
		return nil, err
	}
	beta := make([]float64, len(prior))
	for j := range beta {
		gram.Row(j)[j] += ridge
		beta[j] = a.x.WeightedDot(weights, j, a.y) + ridge*prior[j]
	}
	factor, err := linalg.Factorise(ctx, gram, linalg.Singular)
	if err != nil {
		return nil, err
	}
	factor.Solve(beta)
	return beta, nil
}

// moveLabels takes a step of fixed length down the squared error's gradient, and gives the error before it.
func (a *adaptation) moveLabels() (loss float64) {
	const step, narrowest = 0.05, 0.01
	gradient := glm.Vectors(2, len(a.Centres)) // by centre, and by width
	conclusions := make([]float64, len(a.Rules))
	for i, x := range a.rows.RowViews() {
		for r, rule := range a.Rules {
			conclusions[r] = rule.conclude(x)
		}
		predicted := vec.Dot(conclusions, a.shares.Row(i))
		loss += (predicted - a.y[i]) * (predicted - a.y[i])
		for r, share := range a.shares.Row(i) {
			pull := (predicted - a.y[i]) * share * (conclusions[r] - predicted)
			for j, label := range a.Rules[r].Labels {
				at := j*a.Labels + int(label)
				z := (x[j] - a.Centres[at]) / a.Widths[at]
				gradient[0][at] += pull * z / a.Widths[at]
				gradient[1][at] += pull * z * z / a.Widths[at]
			}
		}
	}
	if length := math.Hypot(floats.Norm(gradient[0], 2), floats.Norm(gradient[1], 2)); length > 0 {
		for at := range a.Centres {
			a.Centres[at] -= step * gradient[0][at] / length
			a.Widths[at] = max(narrowest, a.Widths[at]-step*gradient[1][at]/length)
		}
	}
	return loss
}
