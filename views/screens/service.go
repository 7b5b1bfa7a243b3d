package screens

import (
	"fmt"
	"net/url"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/monitor"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// ServicesPath is the address of the list of models in service.
const ServicesPath = "/models"

// ServicePath is the address of a model in service.
func ServicePath(name string) string { return ServicesPath + "/" + url.PathEscape(name) }

// SwapPath is the address that sets a run beside the one in service.
func SwapPath(name string, runID int64) string {
	return fmt.Sprintf("%s/swap?run=%d", ServicePath(name), runID)
}

var servicesCrumb = views.Link{Label: "Models", Path: ServicesPath}

// Service is the page of a model in service.
type Service struct {
	*app.ServiceRecord
	// Address is where a script sends its rows.
	Address string
	HasData bool
	// Matched and Outcomes account for a file of outcomes that has just been read.
	Matched, Outcomes int
}

func (s Service) path(beneath string) string { return ServicePath(s.Name) + beneath }

// previous is the run that the name meant before, or 0.
func (s Service) previous() int64 {
	if len(s.Changes) < 2 || s.Changes[1].RunID == s.RunID {
		return 0
	}
	return s.Changes[1].RunID
}

func batchWords(b db.Batch) string {
	if b.Daily {
		return "The day's small requests"
	}
	return "A file"
}

// driftTable lists the columns that drifted.
func driftTable(r monitor.Report) panel.Table {
	t := panel.Table{Size: charts.Wide, Title: "What changed", Columns: []panel.Column{{Label: "Column"}, {Label: "Of the new rows", Words: true}, {Label: "Importance"}}}
	for _, c := range r.Columns {
		if c.Drifted {
			t.Add(panel.Text(c.Name), panel.Text(c.Finding), panel.Text(report.Percent(c.Importance)))
		}
	}
	return t
}

func estimateWords(e *analysis.Estimate) string {
	if e == nil {
		return "Not measured"
	}
	if span := panel.Span(e.Lower, e.Upper); span != "" {
		return fmt.Sprintf("%s %s (%s)", e.Label, brief(e.Value), span)
	}
	return e.Label + " " + brief(e.Value)
}

// overTime draws the score, and the average prediction beside the average outcome, by week.
func (s Service) overTime() panel.Blocks {
	periods := slices.DeleteFunc(slices.Clone(s.Periods), func(p db.Period) bool { return p.RunID != s.RunID })
	judged, known := metric.Named(s.Metric)
	if len(periods) == 0 {
		return nil
	}
	if !known {
		judged = metric.For(0)[0]
	}
	if len(periods) == 1 {
		return panel.Blocks{firstWeek(periods[0], judged.Label, periods[0].Metrics.Get(judged.Name))}
	}
	x := charts.Axis{Name: "Week of the predictions", Scale: charts.Date}
	weeks := charts.Each(periods, func(p db.Period) report.Num { return report.Num(db.DayOf(p.Week)) })
	rows := charts.Each(periods, func(p db.Period) string { return report.Count(p.Rows, "row") })
	score := charts.Chart{
		Title: "The score over time", X: x, Y: charts.Axis{Name: judged.Label},
		Reading: "Each dot is one week's predictions. A week of few rows can stray far by chance.",
		Marks: []charts.Mark{charts.Line{
			Name: judged.Label, Colour: charts.Palette(0), Dots: true, X: weeks, Notes: rows,
			Y: charts.Each(periods, func(p db.Period) report.Num { return p.Metrics.Get(judged.Name) }),
		}},
	}
	if s.Promised != nil && s.Promised.Label == judged.Label {
		score.Marks = append(score.Marks, charts.AtY(s.Promised.Value, "Promised"))
	}
	if periods[0].Predicted == nil {
		return panel.Blocks{score}
	}
	average := func(name string, colour int, of func(db.Period) *float64) charts.Mark {
		return charts.Line{
			Name: name, Colour: charts.Palette(colour), Dots: true, X: weeks, Notes: rows,
			Y: charts.Each(periods, func(p db.Period) report.Num { return report.Num(*of(p)) }),
		}
	}
	return panel.Blocks{score, charts.Chart{
		Title: "Calibration over time", X: x, Y: charts.Axis{Name: "Average " + s.Outcome},
		Reading: "The two lines stay together while the model is calibrated.",
		Marks: []charts.Mark{
			average("Predicted", 0, func(p db.Period) *float64 { return p.Predicted }),
			average("Observed", 1, func(p db.Period) *float64 { return p.Observed }),
		},
	}}
}

// firstWeek stands in for the charts until there is a second week to draw a line to.
func firstWeek(p db.Period, label string, score report.Num) panel.Table {
	t := panel.Table{Size: charts.Wide, Title: "The first week", Columns: []panel.Column{{Label: "Week of"}, {Label: "Rows"}, {Label: label}}}
	cells := []panel.Cell{panel.Text(p.Week.UTC().Format("2 January 2006")), panel.Text(report.Integer(p.Rows)), panel.Text(brief(score))}
	if p.Predicted != nil {
		t.Columns = append(t.Columns, panel.Column{Label: "Average prediction"}, panel.Column{Label: "Average outcome"})
		cells = append(cells, panel.Text(brief(report.Num(*p.Predicted))), panel.Text(brief(report.Num(*p.Observed))))
	}
	t.Add(cells...)
	return t
}

// Use is the page that puts a run into service, or exports its model.
type Use struct {
	Predict  Predict
	Services []db.Service
	Refusal  Refusal
}

var exportTargets = []views.Option{
	{Value: "postgres", Label: "SQL for PostgreSQL"}, {Value: "mysql", Label: "SQL for MySQL or MariaDB"}, {Value: "sqlserver", Label: "SQL for SQL Server"},
	{Value: "sqlite", Label: "SQL for SQLite"}, {Value: "duckdb", Label: "SQL for DuckDB"}, {Value: "onnx", Label: "ONNX"},
}

// Swap is the page that sets a run beside the one in service.
type Swap struct {
	Service *db.Service
	Run     *db.Run
	// Swap is nil until the run has finished.
	Swap *app.Swap
}

func (s Swap) figures() []analysis.Figure {
	side := func(label string, c app.Contender) analysis.Figure {
		figure := analysis.Figure{Label: label + ": " + runNumber(c.RunID), Text: "Not measured"}
		if e := c.Estimate; e != nil {
			figure.Text, figure.Detail = brief(e.Value), dotted(e.Label, panel.Span(e.Lower, e.Upper))
		}
		return figure
	}
	figures := []analysis.Figure{side("In service", s.Swap.Present), side("Newcomer", s.Swap.Newcomer)}
	on := "on " + report.Count(s.Swap.Rows, "row")
	if s.Swap.Agreement.Defined() {
		return append(figures, analysis.Figure{Label: "The same answer", Text: report.Percent(float64(s.Swap.Agreement)), Detail: on})
	}
	if s.Swap.Distance.Defined() {
		return append(figures, analysis.Figure{Label: "Their answers differ by", Text: brief(s.Swap.Distance), Detail: "on average, " + on})
	}
	return figures
}

func (s Swap) sameRows() panel.Blocks {
	const listed = 10
	present, newcomer := s.Swap.Present, s.Swap.Newcomer
	first := panel.Table{Title: "The first rows", Columns: panel.Columns("Row", "In service", "Newcomer")}
	answer := func(c app.Contender, row int) panel.Cell {
		if s.Swap.Distance.Defined() {
			return panel.Number(c.Values[row])
		}
		return panel.Text(c.Answers[row])
	}
	for row := range min(listed, s.Swap.Rows) {
		first.Add(panel.Count(row+1), answer(present, row), answer(newcomer, row))
	}
	if len(present.Values) == 0 || len(newcomer.Values) == 0 {
		return panel.Blocks{first}
	}
	both := slices.Concat(present.Values, newcomer.Values)
	return panel.Blocks{charts.Chart{
		Title: "Both models on the same rows", X: charts.Axis{Name: "In service"}, Y: charts.Axis{Name: "Newcomer"},
		Reading: "A row on the line gets the same prediction from both. These are training rows, so they show agreement and not accuracy.",
		Marks: []charts.Mark{
			charts.Diagonal("The same", slices.Min(both), slices.Max(both)),
			charts.Points{Name: "Rows", Colour: charts.Palette(0), X: present.Values, Y: newcomer.Values},
		},
	}, first}
}

// Score is the page of a model in service for someone who only wants answers.
type Score struct {
	Name, Key string
	Predict   Predict
}

func (s Score) asksForKey() bool {
	return s.Key != "" && !slices.ContainsFunc(s.Predict.Info.Fields, func(f table.Field) bool { return f.Name == s.Key })
}
