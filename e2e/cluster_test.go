package e2e

import (
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestFromGroupsToTheGroupOfANewRow(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("penguins.csv", sampleCSV(t, "penguins"))
	b.follow("Ask a different question")
	b.audit("questions")
	b.follow("Do the rows fall into groups?")
	b.await("#cost")
	b.follow("Run")
	b.see("The rows fall into")
	run := b.path()
	for _, tab := range []string{"groups", "number"} {
		b.open(run + "/" + tab)
		b.audit("cluster-" + tab)
	}
	b.follow("Predict")
	b.see("The nearest group")
}
