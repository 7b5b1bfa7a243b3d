package results

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views/charts/chartstest"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	oddSlope = `<b>x</b>,y]`
	oddGroup = `</script>a,{b}]`
)

// fitBayes runs short chains on simulated groups: the first of two rows, and the rest of twelve.
func fitBayes(t *testing.T, groups int, kind, formula string) analysis.Result {
	t.Helper()
	records, random := [][]string{{"y", "rating", oddSlope, "z", "side", "g"}}, rand.New(rand.NewPCG(1, 2))
	for g := range groups {
		for row := range min(12, 2+10*g) {
			x := random.NormFloat64()
			y := float64(g%3) + (1+float64(g%5)/4)*x + random.NormFloat64()
			records = append(records, []string{
				fmt.Sprint(y), fmt.Sprint(max(1, min(5, int(y+2.5)))), fmt.Sprint(x), fmt.Sprint(g % 4), []string{"<b>left", "right"}[row%2], oddGroup + strconv.Itoa(g),
			})
		}
	}
	var file bytes.Buffer
	_ = csv.NewWriter(&file).WriteAll(records)
	data, _, err := table.Read(t.Context(), bytes.NewReader(file.Bytes()), int64(file.Len()), table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	spec, err := analytics.ParseSpec(fmt.Appendf(nil, `{"kind": %q, "formula": %q, "seed": 1, "sampler": {"warmup": 50, "draws": 50}}`,
		kind, strings.ReplaceAll(formula, "X", analytics.QuoteName(oddSlope))))
	if err != nil {
		t.Fatal(err)
	}
	out, err := analytics.Run(t.Context(), spec, analysis.Input{Data: data})
	if err != nil {
		t.Fatal(err)
	}
	stored, _ := json.Marshal(out.Result)
	result, err := analytics.ParseResult(stored)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func memberView(result analysis.Result, query string) panel.View {
	values, _ := url.ParseQuery(query)
	return panel.View{Result: result, Run: &db.Run{}, Path: "/here", Query: values}
}

func tabAt(v panel.View, path string) templ.Component {
	tabs := Tabs(v)
	return panel.Grid(tabs[slices.IndexFunc(tabs, func(tab panel.Tab) bool { return tab.Path == path })].Blocks())
}

func wantRow(t *testing.T, layer chartstest.Layer, row int, want ...report.Num) {
	t.Helper()
	if got := layer.Rows[row][:len(want)]; !slices.Equal(got, want) {
		t.Errorf("row %d of %q is %v, want %v", row, layer.Name, got, want)
	}
}

func TestGroupsAreDrawnHighestFirstWithTheirOwnNumbers(t *testing.T) {
	r := fitBayes(t, 8, "hbglm", "y ~ X | g").(*hbglm.Result)
	for k, query := range []string{"term=(Intercept)", ""} {
		drawn, v := chartstest.Read(t, tabAt(memberView(r, query), "groups")), r.Varying[k]
		for i, g := range v.Groups {
			row := len(v.Groups) - 1 - i
			wantRow(t, drawn[0].Data(t, "The model's estimate"), row, g.Mean, report.Num(row), g.Lower, g.Upper)
			wantRow(t, drawn[0].Data(t, "From its own rows alone"), row, g.Alone)
			if drawn[0].Y.Labels[row] != g.Group {
				t.Errorf("%s is labelled %s", g.Group, drawn[0].Y.Labels[row])
			}
			if !slices.ContainsFunc(drawn[1].Data(t, "A group").Rows, func(at []report.Num) bool { return at[0] == g.Alone && at[1] == g.Mean }) {
				t.Errorf("the shrinkage of %s is not drawn", g.Group)
			}
		}
		if theta := r.Parameters[k]; v.Average.Mean.String() != theta.Mean.String() {
			t.Errorf("the average is %v on one tab and %v on another", v.Average.Mean, theta.Mean)
		}
	}
}

func TestThePosteriorTabsDrawTheResultsNumbers(t *testing.T) {
	r := fitBayes(t, 8, "hbglm", "y ~ X | g").(*hbglm.Result)
	slope, plot := r.Parameters[1], r.Plots[1]
	v := memberView(r, url.Values{"parameter": {slope.Name}, "pair": {slope.Name}}.Encode())

	drawn := chartstest.Read(t, tabAt(v, "posterior"))
	wantRow(t, drawn.Titled(t, "The effects").Data(t, ""), 0, slope.Mean, 0, slope.Lower, slope.Upper)
	wantRow(t, drawn[2].Data(t, ""), 9, plot.Values[9], plot.Density[9])
	wantRow(t, drawn[len(drawn)-1].Data(t, ""), 9, r.Pairs.Draws[1][9], r.Pairs.Draws[5][9])

	drawn = chartstest.Read(t, tabAt(v, "chains"))
	wantRow(t, drawn.Titled(t, "Trace").Data(t, "Chain 3"), 9, report.Num(1+9*plot.TraceStep), plot.Trace[2][9])
	wantRow(t, drawn.Titled(t, "How quickly").Data(t, ""), 2, 2, plot.Autocorrelation[2])

	drawn, bin := chartstest.Read(t, tabAt(v, "fit")), r.PredictiveCheck.Bins[3]
	wantRow(t, drawn.Titled(t, "Could the model").Data(t, "Observed"), 3, 3, bin.Observed)
	wantRow(t, drawn.Titled(t, "Could the model").Data(t, "Simulated"), 3, 3, bin.Median, bin.Lower, bin.Upper)
	wantRow(t, drawn.Titled(t, "Do the intervals").Data(t, "This model"), 8, 0.9, r.Coverage[8].Observed)
}

func TestTroubleIsShownFirstAndOnlyWhenThereIsSome(t *testing.T) {
	r := fitBayes(t, 8, "hbglm", "y ~ X | g").(*hbglm.Result)
	v := memberView(r, "")
	r.Convergence, r.LOO.HighK = mcmc.Convergence{Agree: true, Enough: true}, 0
	if Tabs(v)[0].Path != "groups" || strings.Contains(chartstest.HTML(t, tabAt(v, "fit")), "too high") {
		t.Error("a sound run shows trouble")
	}
	r.Convergence, r.LOO.HighK = mcmc.Convergence{Worst: r.Plots[3].Name}, 2
	first := Tabs(v)[0]
	if trace := chartstest.Read(t, panel.Grid(first.Blocks()))[0]; first.Path != "chains" || trace.Y.Name != r.Convergence.Worst {
		t.Errorf("the run opens on %s, with %s", first.Path, trace.Y.Name)
	}
	if !strings.Contains(chartstest.HTML(t, tabAt(v, "fit")), "too high for 2 rows") {
		t.Error("nothing warns of Pareto k")
	}
}

func TestParametersAreNamedInWordsWhateverTheirNamesHold(t *testing.T) {
	r := fitBayes(t, 12, "hbglm", "y ~ X | z | g").(*hbglm.Result)
	page, term := html.UnescapeString(chartstest.HTML(t, tabAt(memberView(r, ""), "parameters"))), "Effect of "+r.Varying[1].Term
	for _, label := range []string{
		"Effect of z", term + ", change with z", term + ", variance between groups", term + " in g " + oddGroup + "3", "Noise variance in g " + oddGroup + "3",
	} {
		if !strings.Contains(page, label) {
			t.Errorf("no parameter is called %q", label)
		}
	}
}

func TestAThousandGroupsStayReadable(t *testing.T) {
	r := fitBayes(t, 8, "hbglm", "y ~ X | g").(*hbglm.Result)
	r.Groups, r.Groupings, r.Varying[1].Groups = 1000, nil, nil
	for i := range r.Groups {
		at := report.Num(i)
		r.Varying[1].Groups = append(r.Varying[1].Groups, hbglm.GroupEffect{Group: "G" + strconv.Itoa(i), Rank: i + 1, Interval: hbglm.Interval{Mean: at, Lower: at - 1, Upper: at + 2}})
	}
	tab := tabAt(memberView(r, "page=20"), "groups")
	drawn, page := chartstest.Read(t, tab), chartstest.HTML(t, tab)
	wantRow(t, drawn[0].Data(t, "The model's estimate"), 999, 1000, 0, -1, 2)
	if ends := drawn.Titled(t, "The highest and the lowest").Y.Labels; len(ends) > 30 || ends[0] != "G999" || ends[len(ends)-1] != "G0" {
		t.Errorf("the ends are %v", ends)
	}
	if !strings.Contains(page, "Groups 951 to 1,000 of 1,000") || len(page) > 300_000 {
		t.Errorf("the last page is missing, or long at %d bytes", len(page))
	}
}

func TestARatingsChartsDrawTheResultsNumbers(t *testing.T) {
	r := fitBayes(t, 8, "dbr", "rating ~ X + side").(*dbr.Result)
	drawn := chartstest.Read(t, tabAt(memberView(r, "along=side"), "curves"))
	curve, level := r.Effects[0].Points[4], r.Effects[1].Points[1]
	wantRow(t, drawn[0].Data(t, ""), 4, curve.Value, curve.Mean, curve.Lower, curve.Upper)
	wantRow(t, drawn[1].Data(t, ""), 1, 1, level.Mean, level.Lower, level.Upper)
	wantRow(t, drawn[2].Data(t, r.Bands[3]), 1, 1, level.Probabilities[3])

	shares, top := chartstest.Read(t, tabAt(memberView(r, ""), "fit"))[0], r.Levels[4]
	for name, share := range map[string]report.Num{"Observed": top.Observed, "This model": top.Predicted, "A rounded linear model": top.Linear} {
		wantRow(t, shares.Data(t, name), 4, 4, share)
	}
}

func TestBayesianTabsKeepNamesAsTextAndRowsFromGuests(t *testing.T) {
	small := html.EscapeString(oddGroup + "0")
	for formula, kind := range map[string]string{"y ~ X | g": "hbglm", "y ~ 1 | 0 | g": "hbglm", "rating ~ X + side": "dbr", "rating ~ 1": "dbr"} {
		result := fitBayes(t, 8, kind, formula)
		whole := func(v panel.View) (page string) {
			for _, tab := range Tabs(v) {
				page += chartstest.HTML(t, panel.Grid(tab.Blocks()))
			}
			// As a chart's JSON spells them.
			return strings.NewReplacer(`\u003c`, "&lt;", `\u003e`, "&gt;").Replace(page)
		}
		member, guest := whole(memberView(result, "")), whole(panel.View{Result: result, Path: "/s", Guest: true})
		if all := member + guest + whole(panel.View{Result: result}); strings.Contains(all, "<b>") || strings.Contains(all, "</script>") || strings.Contains(all, "NaN") {
			t.Errorf("%s: a name became markup, or a gap a number", formula)
		}
		for _, private := range map[string][]string{"hbglm": {"/draws", small}, "dbr": {"/draws"}}[kind] {
			if !strings.Contains(member, private) || strings.Contains(guest, private) {
				t.Errorf("%s: %q should be shown to members alone", formula, private)
			}
		}
	}
}

func TestSeveralGroupingsHaveTheirVariationAndEffectsDrawn(t *testing.T) {
	r := fitBayes(t, 8, "hbglm", "y ~ side + (X | g) + (1 | z)").(*hbglm.Result)
	drawn := chartstest.Read(t, tabAt(memberView(r, url.Values{"term": {"(Intercept) | z"}}.Encode()), "groups"))
	if labels := drawn[0].Y.Labels; len(labels) != 4 {
		t.Errorf("the groups of z are %q", labels)
	}
	wantRow(t, drawn.Titled(t, "Where the variation").Data(t, ""), 2, r.Variation[2].Share.Mean)
	wantRow(t, chartstest.Read(t, tabAt(memberView(r, ""), "effects"))[0].Data(t, ""), 1, r.Effects[1].Mean)

	var page bytes.Buffer
	guest := panel.View{Result: r, Guest: true}
	if err := tabAt(guest, "parameters").Render(t.Context(), &page); err != nil || strings.Contains(page.String(), "b[g,") || !strings.Contains(page.String(), "Correlation of the intercept") {
		t.Errorf("a guest sees %s, with error %v", &page, err)
	}
}

func TestARatingsPredictorWithManyLevelsStaysReadable(t *testing.T) {
	r := fitBayes(t, 80, "dbr", "rating ~ g").(*dbr.Result)
	tab := tabAt(memberView(r, ""), "curves")
	drawn := chartstest.Read(t, tab)
	if len(drawn[0].Y.Labels) != 12 || len(drawn[1].X.Labels) != 12 || !strings.Contains(chartstest.HTML(t, tab), "List the 80 levels") {
		t.Errorf("the charts name %q and %q", drawn[0].Y.Labels, drawn[1].X.Labels)
	}
}
