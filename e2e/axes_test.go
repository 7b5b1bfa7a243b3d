package e2e

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/web"
)

// chartWords gives the words in the chart whose data hold the given text, as drawn on a phone.
func (b *browser) chartWords(holding string) (words []string, overlapping bool) {
	b.t.Helper()
	run(b, chromedp.EmulateViewport(narrow, tall))
	plot := fmt.Sprintf(`[...document.querySelectorAll(".plot")].find(p => p.dataset.chart.includes(%q))`, holding)
	b.until(plot + `?.querySelector("svg")?.getAttribute("width") == ` + plot + `?.clientWidth`)
	texts := `[...` + plot + `.querySelectorAll("svg text")]`
	return eval[[]string](b, texts+`.map(e => e.textContent)`), eval[bool](b, texts+`.map(e => e.getBoundingClientRect()).some((a, i, all) =>
		all.slice(0, i).some(c => a.left < c.right - 2 && c.left < a.right - 2 && a.top < c.bottom - 4 && c.top < a.bottom - 4))`)
}

func TestAxesSuitDatesTinyNumbersAndChances(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	text.WriteString("day,tiny,chance,y\n")
	for i := range 101 {
		fmt.Fprintf(&text, "%s,%g,%g,%g\n", table.FormatDate(float64(19000+3*i)), float64(100+i*37%101*3)*1e-14, float64(i*13%101)/101, 4+3*math.Sin(float64(i)))
	}
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("axes.csv", []byte(text.String()))
	b.open("/datasets/1/plots")
	b.await(".plot svg")
	b.audit("axes")
	if words, _ := b.chartWords(`"tiny"`); !slices.Contains(words, "2e-12") || !slices.Contains(words, "3e-12") {
		t.Errorf("the axis of tiny numbers reads %q", words)
	}
	if words, _ := b.chartWords(`"chance"`); slices.Contains(words, "1.2") || !slices.Contains(words, "1") {
		t.Errorf("the axis of chances reads %q", words)
	}
	if words, _ := b.chartWords(`"day"`); !slices.Contains(words, "2022-01-08") {
		t.Errorf("the axis of dates reads %q", words)
	}
}

func TestTheMapNamesModelsThatCoincide(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("penguins.csv", sampleCSV(t, "penguins"))
	b.finishRun(`{"kind":"train","formula":"body_mass_g ~ .","explain":false,"resampling":{"number":5},
		"models":[{"method":"lm"},{"method":"glmnet"},{"method":"lasso"},{"method":"ridge"},{"method":"rpart"}]}`)
	b.openTab("Resamples")
	b.press("More plots")
	b.see("A map of the models")
	b.audit("map")
	words, overlapping := b.chartWords("A map of the models")
	if overlapping || !slices.Contains(words, "Lasso") || !slices.Contains(words, "Elastic net") || !slices.Contains(words, "Rescaled ridge regression") {
		t.Errorf("the map reads %q; overlapping: %t", words, overlapping)
	}
}
