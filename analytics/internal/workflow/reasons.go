package workflow

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

// Explained is the value of a row's predictions that its reasons add up to: the number, the event's
// probability, or beyond two classes the likeliest class's.
func (p *Predictor) Explained(predictions learn.Predictions, row int) int {
	if len(p.classes) == 2 {
		return p.positive
	}
	return predictions.Class(row)
}

// reasonColumns gives the reasons and contributions that the options ask for.
func (p *Predictor) reasonColumns(ctx context.Context, m *Member, rows *table.Table, predictions learn.Predictions, o analysis.PredictOptions) ([]*table.Column, error) {
	fields, n := p.design.Fields(), predictions.Rows()
	if len(fields) == 0 || (o.Reasons == 0 && !o.Contributions) {
		return nil, nil
	}
	// Rows are explained some at a time, since every class's contributions are held meanwhile.
	base, byRow := make([]float64, n), make([][]float64, n)
	for chunk := range slices.Chunk(stats.Sequence(n), max(1, batchCells/(len(fields)*p.width()))) {
		values, _, err := p.Contributions(ctx, m, rows.Take(chunk))
		if err != nil {
			return nil, err
		}
		for at, row := range chunk {
			k := p.Explained(predictions, row)
			base[row], byRow[row] = values.Base[k], slices.Clone(values.Of(at, k))
		}
	}
	columns, err := leadingReasons(fields, rows, byRow, min(o.Reasons, len(fields)))
	if err != nil || !o.Contributions {
		return columns, err
	}
	names := design.Names{}
	columns = append(columns, table.NewNumbers(names.Unique("contribution_baseline"), base))
	for j, field := range fields {
		column := table.NewNumbers(names.Unique("contribution_"+field.Name), make([]float64, n))
		for row := range n {
			column.Numbers[row] = byRow[row][j]
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// leadingReasons names each row's largest contributions, either way. A field that contributes nothing
// is no reason, and leaves its cells blank.
func leadingReasons(fields []table.Field, rows *table.Table, byRow [][]float64, count int) (columns []*table.Column, err error) {
	sources := make([]*table.Column, len(fields))
	for j, field := range fields {
		if sources[j], err = rows.Column(field.Name); err != nil {
			return nil, err
		}
	}
	n := len(byRow)
	names, labels, effects := make([]string, count*n), make([]string, count*n), slices.Repeat([]float64{math.NaN()}, count*n)
	order := stats.Sequence(len(fields))
	for row, own := range byRow {
		slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(math.Abs(own[b]), math.Abs(own[a])), a-b) })
		for rank, j := range order[:count] {
			if at := rank*n + row; own[j] != 0 {
				names[at], labels[at], effects[at] = fields[j].Name, sources[j].Label(row), own[j]
			}
		}
	}
	for rank := range count {
		name := "reason_" + strconv.Itoa(rank+1)
		value := table.NewLabels(name+"_value", labels[rank*n:][:n])
		value.Type = table.Text
		columns = append(columns, table.NewLabels(name, names[rank*n:][:n]), value, table.NewNumbers(name+"_effect", effects[rank*n:][:n:n]))
	}
	return columns, nil
}
