package analytics

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/shaping"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/monitor"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
)

// describeTraining keeps with a model what new rows will be compared with. given is the input as it came, and shaped
// the table after the spec's steps.
func describeTraining(ctx context.Context, out *analysis.Output, given analysis.Input, shaped *table.Table) error {
	const mostAnswered = 500
	info := out.Model.Info()
	columns := trainingColumns(out.Model, given, shaped)
	var answers *table.Table
	if rows := (&table.Table{Columns: columns}).Rows(); rows > 0 && info.Outcome != "" {
		var records []map[string]string
		for _, row := range stats.Stratified(rows, mostAnswered) {
			record := make(map[string]string, len(columns))
			for _, c := range columns {
				record[c.Name] = c.Label(row)
			}
			records = append(records, record)
		}
		// Without every column that the model needs there are no answers, and only the columns are watched.
		answers, _ = PredictRecords(ctx, out.Model, records, analysis.PredictOptions{})
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	free := func(c *table.Column) bool { return c.Type == table.Text || c.Type == table.Date } // new rows are meant to differ in these
	return monitor.Describe(out, slices.DeleteFunc(columns, free), importanceOf(out.Result), answers)
}

// trainingColumns finds each of a model's fields as new rows will have it: before any step that the model replays.
func trainingColumns(model analysis.Model, given analysis.Input, shaped *table.Table) (columns []*table.Column) {
	source, rewritten := shaped, map[string]bool{}
	if replaying, ok := model.(*shaping.Model); ok {
		raw := replaying.Replay.NewRows == "" && len(given.Lineage) == 0
		if raw {
			source = given.Data
		}
		for _, step := range replaying.Replay.Steps {
			for _, a := range step.Assign {
				rewritten[a.Column] = !raw
			}
		}
	}
	byName := make(map[string]*table.Column, len(source.Columns))
	for _, c := range source.Columns {
		byName[c.Name] = c
	}
	info := model.Info()
	for _, field := range info.Fields {
		c := byName[field.Name]
		if c == nil || rewritten[field.Name] || slices.Contains(info.Optional, field.Name) {
			continue
		}
		if field.Type == table.Category {
			c = c.AsCategory()
		}
		if c.Type == field.Type {
			columns = append(columns, c)
		}
	}
	return columns
}

// importanceOf gives each column's importance to the model that predicts, where the result has that.
func importanceOf(result analysis.Result) map[string]float64 {
	scored, ok := result.(scorecard.Scored)
	if !ok {
		return nil
	}
	board, importance := scored.Scoreboard(), map[string]float64{}
	if best := board.Model(board.BestModel); best != nil {
		for _, one := range best.Importance {
			if one.Permutation.Defined() {
				importance[one.Term] = float64(one.Permutation)
			}
		}
	}
	return importance
}
