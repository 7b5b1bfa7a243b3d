package e2e

import (
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestFromAMatchToADatasetOfOneSample(t *testing.T) {
	t.Parallel()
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
	b.open(run)
	b.press("Matched rows")
	b.see("One sample")
	b.fill("Sample, from 1", "7")
	b.press("Download CSV")
	if rows := b.readCSV(b.downloaded("*matched rows.csv")); len(rows) < 300 || len(rows[0]) != 12 {
		t.Errorf("the match came as %d rows of %v", len(rows), rows[0])
	}
	b.leave(func() {
		eval[bool](b, `document.querySelector('[aria-label="One sample"] [formmethod]').click(), true`)
	})
	b.see("sample 7 of run")
}
