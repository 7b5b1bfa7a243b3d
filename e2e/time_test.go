package e2e

import (
	"fmt"
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestFromASuggestionToAForecast(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("ridership.csv", sampleCSV(t, "ridership"))
	b.audit("suggested")
	b.follow("What will ridership be next?")
	b.see("The history is 1,096 days")
	b.choose("Public holidays of", "United States")
	b.await("#cost")
	b.audit("forecast-form")
	b.follow("Run")
	b.await(".verdict")
	b.see("Over the next 28 days")
	run := b.path()
	for _, tab := range []string{"forecast", "seasons", "backtests"} {
		b.open(run + "/" + tab)
		b.audit("forecast-" + tab)
	}
}

func TestFromAWarningAboutTimeOrderToSeveralForecasts(t *testing.T) {
	t.Parallel()
	text := []byte("year,shop,sales\n")
	for i := range 120 {
		text = fmt.Appendf(text, "%d,%s,%d\n", 1980+i/3, []string{"North", "South", "West"}[i%3], 100*(1+i%3)+i*i/40+i*i%7)
	}
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("shops.csv", text)
	b.follow("Ask a different question")
	b.follow("Predict a column")
	b.choose("Column to predict", "sales")
	b.see("Forecast it instead")
	b.follow("Forecast it instead")
	b.see("Each date has a row for each")
	b.press("Forecast each one")
	b.until(`!document.body.innerText.includes("Each date has a row")`)
	b.follow("Run")
	b.see("over 3 series")
	b.open(b.path() + "/series")
	b.audit("forecast-series")
}

func TestFromAWarningAboutCensoringToAPrediction(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("tenure.csv", sampleCSV(t, "tenure"))
	b.follow("Ask a different question")
	b.follow("Predict a column")
	b.choose("Column to predict", "tenure")
	b.see("Analyse it as a time to an event")
	b.follow("Analyse it as a time to an event")
	b.fill("Times to report", "12, 24")
	b.fill("Formula", "Surv(tenure, churn) ~ contract + partner")
	b.await("#cost")
	b.audit("survival-form")
	b.follow("Run")
	b.await(".verdict")
	run := b.path()
	for _, tab := range []string{"survival", "effects", "leaderboard"} {
		b.open(run + "/" + tab)
		b.audit("survival-" + tab)
	}
	b.follow("Predict")
	b.see("Chance of lasting beyond 12")
	b.fill("tenure", "6")
	b.see("Having lasted so far, chance of a further 12")
	b.audit("survival-predict")
}
