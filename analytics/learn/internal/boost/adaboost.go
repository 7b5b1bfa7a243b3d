package boost

import (
	"context"
	"fmt"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/cart"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/report"
)

// leastError stands for the error of a perfect tree, whose vote would otherwise be infinite.
const leastError = 1e-10

func adaBoost() *learn.Learner {
	fit := tree.Fitter(fitAdaBoost)
	return &learn.Learner{
		Description: learn.Description{
			Method: "AdaBoost.M1", Label: "AdaBoost", Family: "Boosting", Tasks: learn.ClassTasks(), Weights: true,
			Help:   "Trees vote, and each attends most to the rows that earlier ones got wrong. Best where labels are clean.",
			Params: []learn.Param{roundsParam("mfinal"), depthParam("maxdepth")},
		},
		Grid: func(d *learn.Data, length int) learn.Grid {
			shallowest := max(1, int(math.Ceil(math.Log2(float64(d.Classes))))) // with a leaf for each class
			return learn.Grid{"mfinal": sizeGrid(50, 50, mostRounds, length), "maxdepth": sizeGrid(shallowest, 1, 30, length)}
		},
		Fit: fit.Fit, Sweep: fit.Sweep("mfinal"), Load: tree.Load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			rows, cells := float64(s.Rows), float64(s.Rows)*float64(s.Features+1)
			depth := min(p.Float("maxdepth"), math.Log2(rows+2))
			return learn.Cost{
				Seconds: cells * (1e-7 + p.Float("mfinal")*depth*cart.LevelSeconds(s.Classes)),
				Bytes:   16*cells + 100*rows + p.Float("mfinal")*(2*math.Exp2(depth)+8)*tree.NodeBytes,
			}
		},
	}
}

// fitAdaBoost gives a tree of weighted error e the vote α = log((1 − e)/e) + log(K − 1), and
// multiplies the weights of the rows that it got wrong by e^α. The second term (Zhu, Zou, Rosset
// and Hastie 2009) is 0 for two classes; among K it lets any tree that beats guessing count.
func fitAdaBoost(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (*tree.Model, error) {
	grower, err := cart.NewGrower(ctx, d)
	if err != nil {
		return nil, err
	}
	m := tree.NewModel(tree.Average, d.Classes, grower.Levels())
	controls := cart.Controls{MinSplit: 2, MinBucket: 1, MaxDepth: p.Int("maxdepth")}
	weights, predicted, gains := stats.MeanOne(d.Weights, len(d.Y)), make([]int, len(d.Y)), make([]float64, len(m.Importances))
	rivals := float64(max(1, classesPresent(d)-1))
	for len(m.Trees) < p.Int("mfinal") {
		grown, err := grower.Grow(ctx, weights, controls)
		if err != nil {
			return nil, err
		}
		t := grown.Classifier(predicted, gains)
		wrong := weightedError(d.Y, predicted, weights)
		boost := rivals * (1 - wrong) / max(wrong, leastError)
		if boost <= 1+leastError {
			m.Warnings = []learn.Notice{{Code: "stopped_early", Message: fmt.Sprintf(
				"AdaBoost stopped after %s, since the next did no better than guessing.", report.Count(len(m.Trees), "tree"))}}
			if len(m.Trees) == 0 {
				m.Trees = append(m.Trees, t)
			}
			break
		}
		t.Weight = math.Log(boost)
		m.Trees = append(m.Trees, t)
		for j, gain := range gains {
			m.Importances[j] += t.Weight * gain
		}
		if wrong == 0 {
			break // every later tree would be this one
		}
		reweight(d.Y, predicted, weights, boost, 1-wrong+wrong*boost)
	}
	return m, nil
}

func classesPresent(d *learn.Data) (present int) {
	seen := make([]bool, d.Classes)
	for _, y := range d.Y {
		present += tree.Bit(!seen[int(y)])
		seen[int(y)] = true
	}
	return present
}

func weightedError(y []float64, predicted []int, weights []float64) float64 {
	wrong, total := 0.0, 0.0
	for i, w := range weights {
		total += w
		if predicted[i] != int(y[i]) {
			wrong += w
		}
	}
	return wrong / total
}

// reweight boosts the rows that are wrong, and divides all by the growth in their total.
func reweight(y []float64, predicted []int, weights []float64, boost, growth float64) {
	for i := range weights {
		if predicted[i] != int(y[i]) {
			weights[i] *= boost
		}
		weights[i] = max(weights[i]/growth, tiny)
	}
}
