package e2e

import (
	"strconv"
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestAnAutomaticSearchIsRepeatedExactly(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("penguins.csv", sampleCSV(t, "penguins"))
	b.open("/datasets/1/new/ensemble?outcome=body_mass_g")
	b.fill("Time limit", "1")
	b.follow("Run")
	b.await(".verdict")
	b.see("Error against time")
	b.audit("search-result")

	const headline = `document.querySelector(".verdict").textContent.split(". ").slice(0, 2).join(". ")`
	first := eval[string](b, headline)
	eval[bool](b, `document.querySelectorAll("details").forEach(d => d.open = true), true`)
	b.follow("Repeat it exactly")
	if b.path() != "/runs/2" {
		b.follow("Run")
	}
	b.await(".verdict")
	if again := eval[string](b, headline); again != first || b.path() != "/runs/2" {
		t.Errorf("the search said %q, and its repeat at %s says %q", first, b.path(), again)
	}
}

func TestBoostedCurvesAreDrawn(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("churn.csv", sampleCSV(t, "churn"))
	id := b.finishRun(`{"kind":"train","formula":"churn ~ .","explain":false,"resampling":{"number":2},"models":[{"method":"ebm","params":{"rounds":40}}]}`)
	b.open("/runs/" + strconv.Itoa(id) + "/model")
	b.await(".plot svg")
	b.see("Its terms, the strongest first")
	b.see("beyond their own terms")
	b.audit("curves")
}
