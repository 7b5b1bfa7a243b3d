package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// members has a tenure that is cut off at a year for those who are still there.
func members() []byte {
	random, csv := rand.New(rand.NewPCG(1, 2)), []byte("visits,age,tenure_months,status\n")
	for range 200 {
		visits, age := random.NormFloat64(), random.NormFloat64()
		months, status := math.Exp(2+visits/2+random.NormFloat64()/2), "Cancelled"
		if months > 12 {
			months, status = 12, "Active"
		}
		csv = fmt.Appendf(csv, "%.2f,%.0f,%.1f,%s\n", 8+2*visits, 40+8*age, months, status)
	}
	return csv
}

func TestOneFigureFromThePageToHistoryAndCompare(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("members.csv", members())
	b.open("/datasets/1/new/train")
	b.choose("Column to predict", "status")
	b.see("was taken as the event")
	if chosen := eval[string](b, `document.querySelector("[name=positive]").selectedOptions[0].text`); chosen != "Active (chosen for you)" {
		t.Errorf("the form shows the event as %q", chosen)
	}
	b.audit("event")

	const formula = `"formula":"tenure_months ~ visits + age","explain":false,`
	var figures []string
	for _, spec := range []string{
		`{"kind":"ensemble",` + formula + `"learners":["knn","penreg"]}`,
		`{"kind":"train",` + formula + `"resampling":{"number":5},"models":[{"method":"lm"},{"method":"knn"}]}`,
	} {
		b.open(fmt.Sprint("/runs/", b.finishRun(spec)))
		figure := b.text(".figures dd")
		if figure = strings.Fields(figure)[0]; !strings.Contains(b.text(".verdict"), figure) {
			t.Errorf("the headline has %s, and the verdict says: %s", figure, b.text(".verdict"))
		}
		figures = append(figures, figure)
	}
	b.audit("estimate")
	for _, path := range []string{"/runs", "/compare?run=1&run=2"} {
		b.open(path)
		for _, figure := range figures {
			b.see(figure[:len(figure)-1]) // a table has one digit more, and so may round the other way
		}
	}
	b.audit("estimates-compared")

	b.open("/runs/2")
	b.follow("Analyse it as a time to an event")
	b.see("How long until it happens?")
	b.follow("Run")
	b.await(".verdict")
}
