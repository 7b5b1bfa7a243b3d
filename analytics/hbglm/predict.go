package hbglm

import (
	"context"
	"fmt"
	"sync"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// groupedRows is the rows of one call of a two-level model's Predict.
type groupedRows struct {
	*prediction
	model      *model
	x, z       [][]float64
	upperNotes []string
	groups     *table.Column
	// precisions gives what new groups are drawn with, and works it out only if there is one.
	precisions func() ([]bayes.Factor, error)
}

// Predict implements [analysis.Model]. A binomial outcome is given as a share of its trials.
func (m *model) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	g, err := m.read(ctx, rows, options)
	if err != nil {
		return nil, err
	}
	batches := g.batches()
	err = task.For(ctx, len(batches), func(_, b int) error {
		group, err := g.group(ctx, batches[b])
		if err != nil || group.draws == nil {
			return err
		}
		draws := make([]float64, m.count)
		for _, row := range batches[b] {
			if err := ctx.Err(); err != nil {
				return err
			}
			linearPredictor(draws, g.offset[row], row, g.x, group.draws)
			addTerms(draws, row, g.f, m.draws.Alpha)
			g.answerRow(row, g.offset[row]+bayes.Dot(group.mean, rowOf(g.x, row))+bayes.Dot(m.means.Alpha, rowOf(g.f, row)), draws, group.tau)
		}
		return nil
	})
	return g.answer.Table(), err
}

func (m *model) read(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (g *groupedRows, err error) {
	g = &groupedRows{model: m, precisions: sync.OnceValues(func() ([]bayes.Factor, error) { return m.precisions(ctx) })}
	if g.prediction, err = m.newPrediction(ctx, rows, options, m.count); err != nil {
		return nil, err
	}
	if g.x, err = g.columns(ctx, m.Varying, rows); err != nil {
		return nil, err
	}
	if g.groups, err = rows.Column(m.Group.Name); err != nil {
		return nil, err
	}
	if rows, err = m.Listed.fill(rows, g.groups, m.Upper.Design.Fields()); err != nil {
		return nil, err
	}
	g.z, g.upperNotes, err = m.Upper.Columns(ctx, rows)
	return g, err
}

// batches gathers rows with the same group and upper-level values, a bounded number at a time.
func (g *groupedRows) batches() (batches [][]int) {
	const most = 256
	open := map[string]int{}
	for row := range g.answer.Notes {
		key := fmt.Sprint(rowOf(g.z, row), g.groups.Label(row))
		b, started := open[key]
		if !started || len(batches[b]) == most {
			b = len(batches)
			open[key], batches = b, append(batches, nil)
		}
		batches[b] = append(batches[b], row)
	}
	return batches
}

// group finds a batch's coefficients, and notes its rows if the group is new. Without pooling, a
// new group has none.
func (g *groupedRows) group(ctx context.Context, rows []int) (coefficients, error) {
	m, label := g.model, g.groups.Label(rows[0])
	if j, known := m.index.Find(label); known {
		return m.knownGroup(j), nil
	}
	why := fmt.Sprintf("Group %q was not seen in training", label)
	if label == "" {
		why = fmt.Sprintf("%q is blank", m.Group.Name)
	}
	for _, row := range rows {
		if m.shape.Upper == 0 {
			g.note(row, why+", and a model without pooling cannot predict a new group.")
		} else {
			g.note(row, why+", so this is a prediction for a new group.", g.upperNotes[row])
		}
	}
	if m.shape.Upper == 0 {
		return coefficients{}, nil
	}
	precisions, err := g.precisions()
	if err != nil {
		return coefficients{}, err
	}
	return m.newGroup(ctx, label, rowOf(g.z, rows[0]), precisions)
}
