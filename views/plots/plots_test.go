package plots

import (
	"math"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views/charts/chartstest"
	"github.com/foldwise/foldwise/views/results/panel"
)

var everyPlot = []string{"box", "density", "strip", "scatter", "pairs", "correlations"}

func profiled(t testing.TB, columns ...*table.Column) Data {
	t.Helper()
	data := Data{Table: &table.Table{Columns: columns}}
	var err error
	if data.Profile, err = table.NewProfile(t.Context(), data.Table, nil); err != nil {
		t.Fatal(err)
	}
	return data
}

func plot(t testing.TB, data Data, query string) templ.Component {
	t.Helper()
	values, _ := url.ParseQuery(query)
	blocks, err := Blocks(t.Context(), panel.View{Path: "/plots", Query: values}, data)
	if err != nil {
		t.Fatal(err)
	}
	return panel.Grid(blocks)
}

// The expected values are from R: boxplot.stats, table and cor.
func TestThePenguinsAreDrawnAsRDescribesThem(t *testing.T) {
	read, _, err := table.ReadFile(t.Context(), "../../analytics/testdata/penguins.csv", table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	data := profiled(t, read.Columns...)
	data.Outcome = "species"
	want := func(what string, got []report.Num, want ...report.Num) {
		t.Helper()
		if !slices.EqualFunc(got, want, func(a, b report.Num) bool { return math.Abs(float64(a-b)) < 1e-9 }) {
			t.Errorf("%s is %v, want %v", what, got, want)
		}
	}
	drawn := chartstest.Read(t, plot(t, data, ""))
	bills := drawn.Titled(t, "bill_length_mm").Layers
	want("the Gentoo's box", bills[0].Rows[2], 47.3, 2, 40.9, 55.9, 45.3, 49.55)
	want("its far-out value", bills[1].Rows[0], 59.6, 2)
	want("the Gentoo's share of Biscoe, 124 of 168", drawn.Titled(t, "island").Layers[0].Rows[2], 2, 0, 73.8)

	scatter := chartstest.Read(t, plot(t, data, "plot=scatter&x=body_mass_g&y=bill_depth_mm"))[0]
	want("the first row", scatter.Data(t, "Adelie").Rows[0], 3750, 18.7)

	matrix := chartstest.Read(t, plot(t, data, "plot=correlations&outcome=bill_length_mm&named=FLIP"))[0]
	want("bill against flipper", matrix.Layers[0].Rows[1], 1, 0, 0.656181340746)
}

func noise(rows, columns int) []*table.Column {
	all, random := make([]*table.Column, columns), rand.New(rand.NewPCG(1, 2))
	for j := range all {
		values := make([]float64, rows)
		for i := range values {
			if values[i] = random.NormFloat64(); j == 0 {
				values[i] = float64(i % 2)
			}
		}
		all[j] = table.NewNumbers("c"+strconv.Itoa(j), values)
	}
	return all
}

func TestAPageIsSmallHoweverLargeTheTable(t *testing.T) {
	for _, data := range []Data{profiled(t, noise(20_000, 12)...), profiled(t, noise(12, 10_000)...)} {
		for _, kind := range everyPlot {
			for _, outcome := range []string{"c0", "c1"} {
				if page := chartstest.HTML(t, plot(t, data, "plot="+kind+"&outcome="+outcome)); len(page) > 450_000 || !strings.Contains(page, "data-chart") {
					t.Errorf("%s against %s of %d rows takes %d bytes", kind, outcome, data.Table.Rows(), len(page))
				}
			}
		}
	}
}

func TestEveryPlotTakesAwkwardColumns(t *testing.T) {
	missing := math.NaN()
	data := profiled(t,
		&table.Column{Name: "<b>class", Type: table.Category, Levels: []string{"</script>", "unused", "<b>"}, Codes: []int32{0, 0, 2, -1, 2}},
		table.NewNumbers("<b>early", []float64{1, 2, missing, missing, missing}), table.NewNumbers("late", []float64{missing, missing, 1, 5, 3}),
		table.NewNumbers("huge", []float64{1.7e308, -1.7e308, 0, 1, 2}), table.NewNumbers("constant", make([]float64, 5)),
		&table.Column{Name: "day", Type: table.Date, Numbers: []float64{1, 20, 300, 4000, missing}},
	)
	for _, kind := range everyPlot {
		for _, outcome := range append(data.Table.Names(), "<b>none") {
			page := chartstest.HTML(t, plot(t, data, url.Values{"plot": {kind}, "outcome": {outcome}, "page": {"99"}}.Encode()))
			if strings.Contains(page, "<b>") || strings.Contains(page, "</script>") || strings.Contains(page, "NaN") {
				t.Errorf("%s against %s made markup of a name, or a number of a missing value", kind, outcome)
			}
			if refused := strings.Contains(page, "can be plotted"); refused != (outcome == "constant" || outcome == "<b>none") {
				t.Errorf("%s against %s: refused is %t", kind, outcome, refused)
			}
		}
	}
}

func BenchmarkAMillionRows(b *testing.B) {
	data := profiled(b, noise(1_000_000, 20)...)
	for _, kind := range everyPlot {
		b.Run(kind, func(b *testing.B) {
			for b.Loop() {
				chartstest.HTML(b, plot(b, data, "plot="+kind))
			}
		})
	}
}
