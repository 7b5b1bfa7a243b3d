package charts_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/charts/chartstest"
)

var sample = []report.Num{5.9, 2.1, 14.2, 3.4, 3.9, report.Undefined(), 4.4, 4.8, 5.0, 6.3}

func rowsOf(t *testing.T, chart charts.Chart) [][]report.Num {
	t.Helper()
	return chartstest.Read(t, chart)[0].Data(t, "").Rows
}

func wantRow(t *testing.T, got []report.Num, want ...report.Num) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b report.Num) bool { return math.Abs(float64(a-b)) < 1e-9 || (!a.Defined() && !b.Defined()) }) {
		t.Errorf("drew %v, want %v", report.Floats(got), report.Floats(want))
	}
}

// The quartiles are R's quantile(x). 14.2 lies beyond 1.5 box lengths, so the whisker stops at 6.3.
func TestBoxesMatchR(t *testing.T) {
	categories, boxes := charts.Axis{Labels: []string{"a", "none"}}, []charts.Mark{charts.Boxes{Samples: [][]report.Num{sample, nil}}}
	wantRow(t, rowsOf(t, charts.Chart{Y: categories, Marks: boxes})[0], 4.8, 0, 2.1, 6.3, 3.9, 5.9)
	wantRow(t, rowsOf(t, charts.Chart{X: categories, Marks: boxes})[0], 0, 4.8, 2.1, 6.3, 3.9, 5.9)
}

func TestAWhiskerNeverEndsInsideItsBox(t *testing.T) {
	chart := charts.Chart{X: charts.Axis{Labels: []string{"a"}}, Marks: []charts.Mark{charts.Boxes{Samples: [][]report.Num{{0, 100, 100, 100}}}}}
	wantRow(t, rowsOf(t, chart)[0], 0, 100, 75, 100, 75, 100)
}

// From R: b <- bw.nrd0(x); min(x) - 3*b; and mean(dnorm(at, x, b)) at the 31st of 96 points.
func TestDensityMatchesR(t *testing.T) {
	line := charts.Density("", "", sample)
	wantRow(t, []report.Num{line.X[0], line.Y[30]}, -0.4968117021, 0.2212519735)
}

func TestBinsKeepTheirEdges(t *testing.T) {
	rows := rowsOf(t, charts.Chart{Marks: []charts.Mark{charts.Histogram{Min: -1, Max: 2, Heights: []report.Num{7, 0, 3}}}})
	wantRow(t, rows[2], 1.5, 3, 1, 2)
}

func TestALogAxisLeavesOutWhatItCannotHold(t *testing.T) {
	rows := rowsOf(t, charts.Chart{
		X: charts.Axis{Scale: charts.Log}, Y: charts.Axis{Labels: []string{"a"}},
		Marks: []charts.Mark{charts.Intervals{Values: []report.Num{2}, Lower: []report.Num{0}, Upper: []report.Num{8}}},
	})
	wantRow(t, rows[0], 2, 0, report.Undefined(), 8)
}

func TestADendrogramPutsNeighboursTogether(t *testing.T) {
	side, tree := charts.Dendrogram("", []string{"a", "b", "c"}, []compare.Merge{{Left: 0, Right: 2, Height: 1}, {Left: 3, Right: 1, Height: 5}})
	if !slices.Equal(side.Labels, []string{"a", "c", "b"}) {
		t.Errorf("the order is %v", side.Labels)
	}
	wantRow(t, rowsOf(t, charts.Chart{Y: side, Marks: []charts.Mark{tree}})[1], 5, 1.25, 1, 0.5, 0, 2)
}

func TestAChartOfGuidesAloneIsLeftOut(t *testing.T) {
	chart := charts.Chart{Title: "Nothing", Marks: []charts.Mark{
		charts.AtX(1, ""), charts.Diagonal("", 0, 1), charts.Density("", "", []report.Num{3, 3}),
		charts.Points{X: []report.Num{1}, Y: []report.Num{report.Undefined()}},
	}}
	if page := chartstest.HTML(t, chart); page != "" || !chart.Empty() {
		t.Errorf("drew %s", page)
	}
}

func TestTextStaysText(t *testing.T) {
	const name = `"></div></script><b>{b}</b> 🐧 '&amp;`
	one := []report.Num{1}
	chart := charts.Chart{Title: name, Reading: name, X: charts.Axis{Name: name}, Y: charts.Axis{Labels: []string{name}}, Marks: []charts.Mark{
		charts.Bars{Name: name, Values: one, Notes: []string{name}}, charts.Bars{Name: "other", Values: one},
	}}
	if page := chartstest.HTML(t, chart); strings.Contains(page, "<b>") || strings.Contains(page, "</script") {
		t.Errorf("a name became markup: %s", page)
	}
	sent := chartstest.Read(t, chart).Titled(t, name)
	if sent.X.Name != name || sent.Y.Labels[0] != name || sent.Data(t, name).Notes[0] != name {
		t.Errorf("a name was changed on its way: %+v", sent)
	}
}
