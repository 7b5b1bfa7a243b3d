package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// showPlots presses a tab or a choice, and waits for some words that only its view has.
func (b *browser) showPlots(label, words string) {
	b.t.Helper()
	b.press(label)
	b.see(words)
}

func TestTheBayesianExamplesFromCardToDraws(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.open("/")
	b.follow("Does lost sleep")
	b.see("Effect of Days in each Subject")
	b.audit("hbglm-groups")
	b.showPlots("Intercept", "Intercept in each Subject")
	b.showPlots("Posterior", "Which parameters move together")
	b.showPlots("Fit and coverage", "Pareto k is too high")
	b.audit("hbglm-fit")
	b.showPlots("Parameters", "Every parameter")
	b.press("Download the draws")
	if draws := b.readCSV(b.downloaded("*draws.csv")); len(draws) < 4001 || !slices.Contains(draws[0], ".chain") || !slices.Contains(draws[0], "beta[308,Days]") {
		t.Errorf("the draws have %d rows under %v", len(draws), draws[0])
	}

	b.open("/")
	b.press("More examples")
	b.follow("What makes tenants")
	b.see("The answers along")
	const firstChart = `document.querySelector("[data-chart]").dataset.chart`
	before := eval[string](b, firstChart)
	b.choose("Type", "Tower")
	b.press("Redraw")
	b.until(`location.search.includes("at.Type=Tower")`)
	if eval[string](b, firstChart) == before || b.value("Type") != "Tower" {
		t.Error("the context row did not move the curves")
	}
	b.audit("dbr-effects")
	b.tolerate("status of 422")
	b.open(strings.Replace(b.path(), "Tower", "Igloo", 1))
	b.see(`The context row has "Igloo"`)
	b.follow("Predict")
	b.see("from 1 (Low) to 3 (High)")
	b.see("interval: Low to High")

	b.open("/")
	b.press("More examples")
	b.follow("Is the difference between town and country")
	b.see("The highest and the lowest")
	b.follow("Predict")
	b.see("Chance that use is Y")
	b.choose("district", "A new group")
	b.see("a prediction for a new group")
	b.see("in percentage points")
}

func TestPlotsOfADatasetWithAwkwardNames(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("odd.csv", awkwardTable())
	b.showPlots("Plots", "Each column against")
	b.choose("Plot against", awkwardColumns[0])
	eval[bool](b, `document.querySelector("#ask").click() ?? true`)
	b.see("A box holds")
	b.showPlots("Pairs", "Two columns at a time")
	b.open(b.path())
	b.seeAsText("Two columns at a time", awkwardColumns[0], awkwardLevels[0])
	b.audit("plots-pairs")
}
