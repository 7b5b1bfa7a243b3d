package plots

import (
	"context"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// eachColumn draws a page of the columns, a chart for each.
func (s sheet) eachColumn(ctx context.Context, draw func(*table.Column) charts.Chart) (panel.Blocks, error) {
	from, to, pager := s.view.Page("Columns", len(s.others), chartsPerPage)
	drawn, err := grid(ctx, s.others[from:to], func(c *table.Column) charts.Chart {
		chart := draw(c)
		chart.Title = c.Name
		return chart
	})
	heading := panel.Heading("Each column against "+views.Quoted(s.outcome.Name), "Those that go most closely with it come first. Rows with a missing value are left out.")
	return append(append(panel.Blocks{heading}, drawn...), pager), err
}

// grid draws charts in parallel, since each reads every row, and sizes them to fill their lines.
func grid[T any](ctx context.Context, items []T, draw func(T) charts.Chart) (panel.Blocks, error) {
	blocks := make(panel.Blocks, len(items))
	return blocks, task.For(ctx, len(items), func(_, i int) error {
		chart := draw(items[i])
		chart.Size = charts.Fitting(len(items))
		blocks[i] = chart
		if chart.Empty() {
			blocks[i] = panel.Table{Title: chart.Title, Size: chart.Size, Columns: panel.Columns("Not drawn"), Rows: [][]panel.Cell{{panel.Text("Too few rows have values that vary.")}}}
		}
		return nil
	})
}
