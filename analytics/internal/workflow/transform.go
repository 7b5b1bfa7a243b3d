package workflow

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// LogScale leads from a prediction f of log(y) back to the mean of y, which is Smear·exp(f).
type LogScale struct {
	// Smear is Duan's (1983) smearing estimate: the mean of exp(residual) on training rows.
	Smear float64 `json:"smear"`
	// Most bounds f, so that a far row's exponential stays finite.
	Most float64 `json:"most"`
}

// Back undoes the logarithm. A nil scale changes nothing.
func (s *LogScale) Back(f float64) float64 {
	if s == nil {
		return f
	}
	return s.Smear * math.Exp(min(f, s.Most))
}

// smearRows estimates the smearing factor to about 2% where the noise has an SD of 1.
const smearRows = 5000

// Scaled gives the data as the recipe's learner sees the outcome.
func (r *Recipe) Scaled(d *learn.Data) *learn.Data {
	if !r.Log {
		return d
	}
	logged := *d
	logged.Y = make([]float64, len(d.Y))
	for i, y := range d.Y {
		logged.Y[i] = math.Log(y)
	}
	return &logged
}

// smearSample is the training rows on which the smearing factor is estimated.
func (p *Prepared) smearSample() *learn.Data {
	if p.smeared != nil {
		return p.smeared
	}
	if p.data.X.Rows <= smearRows {
		return p.data
	}
	return p.data.Take(stats.Stratified(p.data.X.Rows, smearRows))
}

// logScale takes a model's predictions for the smear sample. It lets predictions rise above the
// training outcomes by as much again as their whole range, on the log scale.
func (p *Prepared) logScale(sample *learn.Data, fitted []float64) *LogScale {
	var sum, weight float64
	for i, y := range sample.Y {
		sum += sample.Weight(i) * math.Exp(y-fitted[i])
		weight += sample.Weight(i)
	}
	return &LogScale{Smear: sum / weight, Most: min(2*slices.Max(p.data.Y)-slices.Min(p.data.Y), 700)}
}

// stacked puts the rows of b under those of a.
func stacked(a, b *learn.Frame) *learn.Frame {
	both := &learn.Frame{Rows: a.Rows + b.Rows, Features: slices.Clone(a.Features)}
	for j := range both.Features {
		both.Features[j].Values = slices.Concat(a.Features[j].Values, b.Features[j].Values)
	}
	return both
}

// InOutcomeUnits converts the values of a drawn tree, in place, from the log scale. weight is the
// member's own correction. Any other tree is drawn as it was fitted.
func (f *Fitted) InOutcomeUnits(node *learn.TreeNode, weight float64) *learn.TreeNode {
	if f.Log == nil || node == nil {
		return node
	}
	node.Value = []float64{weight * f.Log.Back(node.Value[0])}
	for _, child := range node.Children {
		f.InOutcomeUnits(child, weight)
	}
	return node
}
