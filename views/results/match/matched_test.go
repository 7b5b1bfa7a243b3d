package match

import (
	"bytes"
	"math"
	"net/url"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/internal/samples"
	"github.com/foldwise/foldwise/views/charts/chartstest"
	"github.com/foldwise/foldwise/views/results/panel"
)

// draw matches on the LaLonde data, and gives the charts of every tab.
func draw(t *testing.T, spec *match.Spec, query url.Values) (*match.Result, chartstest.Charts) {
	t.Helper()
	sample, _ := samples.Find("lalonde")
	data, _, err := table.Read(t.Context(), bytes.NewReader(sample.CSV()), int64(len(sample.CSV())), table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	spec.Seed, spec.Samples = new(uint64(1)), 7
	out, err := analytics.Run(t.Context(), spec, analysis.Input{Data: data})
	if err != nil {
		t.Fatal(err)
	}
	var blocks panel.Blocks
	for _, tab := range Tabs(panel.View{Result: out.Result, Query: query}) {
		blocks = append(blocks, tab.Blocks()...)
	}
	return out.Result.(*match.Result), chartstest.Read(t, panel.Grid(blocks))
}

func TestChartsShowTheResultsNumbers(t *testing.T) {
	r, drawn := draw(t, &match.Spec{Common: analysis.Common{Formula: "treat ~ age + married"}, Outcome: "u75"}, url.Values{"covariate": {"married"}})
	for what, pair := range map[string][2]report.Num{
		"the effect, in points": {drawn.Titled(t, "Do the methods").Data(t, "").Rows[1][0], 100 * r.Effect.Matched.Estimate},
		"a sample's effect":     {drawn.Titled(t, "The effect across").Data(t, "The samples").Rows[6][1], 100 * r.Effect.Samples[6]},
		"balance before":        {drawn.Titled(t, "Balance before").Data(t, "Before matching").Rows[0][0], r.Balance[0].Before.SMD},
		"the treated who wed":   {drawn.Titled(t, "married, before").Data(t, "Treated").Rows[1][1], 35.0 / 185},
		"the last coverage":     {drawn.Titled(t, "Coverage").Data(t, "The samples").Rows[6][1], r.Coverage.Augmented},
		"a least p-value":       {drawn.Titled(t, "The least p").Data(t, "The samples").Rows[2][1], r.MinP.Samples[2]},
	} {
		if !(math.Abs(float64(pair[0]-pair[1])) <= 1e-4*math.Abs(float64(pair[1]))) {
			t.Errorf("%s is drawn as %v, want %v", what, pair[0], pair[1])
		}
	}
}

func TestSeveralLevelsAreShownOneAtATime(t *testing.T) {
	spec := &match.Spec{Common: analysis.Common{Formula: "I(treat + u75) ~ age"}, Treated: "2", Outcome: "re78"}
	r, drawn := draw(t, spec, url.Values{"against": {"1"}})
	if got, want := drawn.Titled(t, "Do the methods").Data(t, "").Rows[1][0], r.Comparisons[1].Effect.Matched.Estimate; !scalar.EqualWithinAbs(float64(got/want-1), 0, 1e-4) {
		t.Errorf("the effect against level 1 is drawn as %v, want %v", got, want)
	}
}
