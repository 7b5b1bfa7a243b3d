package plots

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/explore"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	dotsAlone      = 3000 // in a chart that has the page to itself
	dotsInGrid     = 600
	trendBands     = 8
	pairedColumns  = 4
	pickedColumns  = 50
	mostCorrelated = 16
)

// numbers gives the first of the other columns that are numbers or dates.
func (s sheet) numbers(most int) []*table.Column {
	numbers := slices.DeleteFunc(slices.Clone(s.others), (*table.Column).Labelled)
	return numbers[:min(len(numbers), most)]
}

func tooFewNumbers() panel.Blocks {
	return panel.Blocks{views.Empty("This plot needs two columns of numbers", "Boxes, densities and strips work with categories too.")}
}

// scatter sets a measured outcome against each column, or two chosen columns against each other
// with the classes in colour.
func (s sheet) scatter(ctx context.Context) (panel.Blocks, error) {
	if !s.classified {
		return s.eachColumn(ctx, s.trend)
	}
	numbers := s.numbers(pickedColumns)
	if len(numbers) < 2 {
		return tooFewNumbers(), nil
	}
	across, pickAcross := s.view.Pick("x", "Across", options(numbers))
	x := numbers[across]
	numbers = slices.Delete(numbers, across, across+1)
	up, pickUp := s.view.Pick("y", "Up", options(numbers))
	chart := s.clouds(x, numbers[up], dotsAlone)
	chart.Size = charts.Wide
	return panel.Blocks{pickAcross, pickUp, chart}, nil
}

func (s sheet) trend(x *table.Column) charts.Chart {
	if x.Labelled() {
		return s.compared(strips)(x)
	}
	if line, ok := series(x, s.outcome); ok {
		return line
	}
	chart, dots := s.points(x, s.outcome, dotsInGrid)
	chart.Reading = dots + ", and the line joins the means of bands of all the rows."
	line := charts.Line{Colour: charts.Ink, Dots: true}
	for _, band := range explore.GroupBy(x, trendBands).Clouds(x.Numbers, s.outcome.Numbers) {
		if band.Rows > 0 {
			line.X, line.Y = append(line.X, report.Num(band.MeanX)), append(line.Y, report.Num(band.MeanY))
			line.Notes = append(line.Notes, "The mean of "+report.Count(band.Rows, "row"))
		}
	}
	chart.Add(line)
	return chart
}

// points starts a chart with a sample of each class, and says what its dots are.
func (s sheet) points(x, y *table.Column, most int) (chart charts.Chart, dots string) {
	chart = charts.Chart{Title: y.Name + " against " + x.Name, X: axisOf(x), Y: axisOf(y)}
	most /= len(s.classes.Labels)
	for class, rows := range s.classes.Sample(x.Numbers, y.Numbers, most) {
		chart.Add(charts.Points{
			Name: s.classes.Labels[class], Colour: charts.Palette(class),
			X: charts.Nums(take(x.Numbers, rows)), Y: charts.Nums(take(y.Numbers, rows)),
			Notes: charts.Each(rows, func(row int) string { return "Row " + report.Integer(row+1) }),
		})
	}
	return chart, eachDot(s.classes, s.classes.Clouds(x.Numbers, y.Numbers), most)
}

func (s sheet) clouds(x, y *table.Column, most int) charts.Chart {
	chart, dots := s.points(x, y, most)
	chart.Reading = dots + "; an ellipse would hold 95% of normally spread rows."
	for class, cloud := range s.classes.Clouds(x.Numbers, y.Numbers) {
		across, up := cloud.Ellipse(0.95)
		chart.Add(charts.Outline{Name: s.classes.Labels[class], Colour: charts.Palette(class), X: charts.Nums(across), Y: charts.Nums(up)})
	}
	return chart
}

func (s sheet) pairs(ctx context.Context) (panel.Blocks, error) {
	columns := s.numbers(pairedColumns)
	if !s.classified {
		columns = append([]*table.Column{s.outcome}, s.numbers(pairedColumns-1)...)
	}
	if len(columns) < 2 {
		return tooFewNumbers(), nil
	}
	var pairs [][2]*table.Column
	for i, y := range columns {
		for _, x := range columns[i+1:] {
			pairs = append(pairs, [2]*table.Column{x, y})
		}
	}
	drawn, err := grid(ctx, pairs, func(pair [2]*table.Column) charts.Chart { return s.clouds(pair[0], pair[1], dotsInGrid) })
	heading := panel.Heading("Two columns at a time", "These are the numbers that go most closely with "+s.outcome.Name+". A thin, tilted ellipse is a strong correlation.")
	return append(panel.Blocks{heading}, drawn...), err
}

func (s sheet) correlations(ctx context.Context) (panel.Blocks, error) {
	columns := s.numbers(mostCorrelated)
	chart := charts.Chart{
		Title: "How the numbers go together", Size: charts.Wide,
		Reading: "A correlation near 1 or −1 is nearly a straight line, and one near 0 is none; each is Pearson's, over the rows that have both values.",
	}
	if all := len(s.numbers(len(s.others))); all > len(columns) {
		chart.Reading += " Of " + report.Count(all, "column") + ", these go most closely with " + views.Quoted(s.outcome.Name) + "."
	}
	if !s.outcome.Labelled() {
		columns = append([]*table.Column{s.outcome}, columns...)
	}
	if len(columns) < 2 {
		return tooFewNumbers(), nil
	}
	matrix, err := explore.Correlations(ctx, charts.Each(columns, func(c *table.Column) []float64 { return c.Numbers }))
	chart.X, chart.Y = charts.Axis{Name: "Column", Labels: names(columns)}, charts.Axis{Name: "Column", Labels: names(columns)}
	chart.Add(charts.HeatMap{Measure: "Correlation", Values: matrix, Diverging: true})
	return panel.Blocks{chart}, err
}
