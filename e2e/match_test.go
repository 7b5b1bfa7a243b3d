package e2e

import (
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestFromAMatchToADatasetOfOneSample(t *testing.T) {
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("lalonde.csv", sampleCSV(t, "lalonde"))
	b.follow("Ask a different question")
	b.follow("Did a treatment make a difference?")
	b.choose("Column that says who was treated", "treat")
	b.choose("Outcome", "re78")
	b.await("#cost")
	b.press("Advanced")
	b.fill("Breaks", "2")
	b.audit("match-form")
	b.follow("Run")
	b.await(".verdict")
	b.see("of 185 treated rows")
	run := b.path()
	for _, tab := range []string{"effect", "balance", "overlap", "samples", "rows"} {
		b.open(run + "/" + tab)
		b.audit("match-" + tab)
	}
	b.open(run + "/rows?sample=7")
	b.leave(func() { eval[bool](b, `document.querySelector('form[action$="sample=7"] button').click(), true`) })
	b.see("sample 7 of run")
}
