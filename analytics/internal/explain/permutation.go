package explain

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

// Predictor predicts from a design's frame.
type Predictor interface {
	Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error)
}

func predictTable(ctx context.Context, d *design.Design, p Predictor, t *table.Table) (learn.Predictions, error) {
	x, _, err := d.Frame(ctx, t)
	if err != nil {
		return learn.Predictions{}, err
	}
	return p.Predict(ctx, x)
}

// replaced is t with one column in place of its namesake.
func replaced(t *table.Table, c *table.Column) *table.Table {
	columns := slices.Clone(t.Columns)
	columns[slices.IndexFunc(columns, func(other *table.Column) bool { return other.Name == c.Name })] = c
	return &table.Table{Columns: columns}
}

// Shuffle is one measurement of permutation importance (Breiman 2001).
type Shuffle struct {
	Design  *design.Design
	Model   Predictor
	From    *study.Part
	Rows    []int // of From, which the model did not learn from
	Goal    tune.Goal
	Columns []string
}

// Small sets of rows are shuffled several times, and large ones are sampled.
const (
	leastShuffledRows = 200
	mostShuffledRows  = 2000
	mostShuffles      = 5
)

// Loss is how much worse predictions are when one column is shuffled.
type Loss struct {
	Overall float64   // in the run's metric
	ByClass []float64 // beyond two classes, in each one's area under the ROC curve
}

// Losses gives each column's. Every term that reads the column changes with it.
func (s Shuffle) Losses(ctx context.Context, random *rand.Rand) ([]Loss, error) {
	rows := stats.Gather(s.Rows, stats.Sample(len(s.Rows), mostShuffledRows, random))
	rows = slices.Repeat(rows, min(mostShuffles, (leastShuffledRows+len(rows)-1)/len(rows)))
	t, outcome := s.From.Table.Take(rows), metrics.OutcomeOf(s.From.Data).Take(rows)
	loss := func(t *table.Table) (l Loss, _ error) {
		p, err := predictTable(ctx, s.Design, s.Model, t)
		if err != nil {
			return l, err
		}
		if l.Overall = s.Goal.Metric.Loss(outcome.Score(p)[s.Goal.Index]); outcome.Task().IsMulticlass() {
			l.ByClass = outcome.Areas(p)
			floats.Scale(-1, l.ByClass)
		}
		return l, ctx.Err()
	}
	intact, err := loss(t)
	if err != nil {
		return nil, err
	}
	losses := make([]Loss, len(s.Columns))
	for j, name := range s.Columns {
		column, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		shuffled, err := loss(replaced(t, column.Take(random.Perm(len(rows)))))
		if err != nil {
			return nil, err
		}
		losses[j] = Loss{shuffled.Overall - intact.Overall, floats.SubTo(shuffled.ByClass, shuffled.ByClass, intact.ByClass)}
	}
	return losses, nil
}
