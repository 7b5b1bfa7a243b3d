package e2e

import (
	"bytes"
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestASearchIsStoppedKeptAndContinued(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("concrete.csv", sampleCSV(t, "concrete"))
	b.open("/datasets/1/new/ensemble?outcome=compressive_strength")
	b.fill("Time limit", "600")
	b.follow("Run")
	b.await("#progress .plot svg")
	b.follow("Stop and keep")
	b.await(".verdict")
	b.audit("stopped-search")
	b.follow("Continue the search")
	b.await("#progress")
	b.follow("Cancel")
	if b.see("This run was cancelled"); b.path() != "/runs/2" {
		t.Errorf("the search went on at %s", b.path())
	}
}

func TestARunIsRepeatedOnNewerData(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	scores := sampleCSV(t, "scores")
	b.addData("scores.csv", bytes.Join(bytes.SplitAfter(scores, []byte("\n"))[:101], nil))
	b.open(`/datasets/1/new/evaluate?spec={"outcome":"truth","scores":["Class1"],"positive":"Class1"}`)
	b.follow("Run")
	b.see("100 rows")

	b.open("/datasets/1/reading")
	b.press("Replace the file")
	b.leave(func() {
		eval[bool](b, js(`{
			const dataTransfer = new DataTransfer();
			dataTransfer.items.add(new File([%s], "more scores.csv"));
			document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
		}`, string(scores)))
	})
	b.open("/runs/1")
	b.follow("Rerun on the newer data")
	b.see("500 rows")
	b.open("/runs/1")
	b.follow("scores")
	b.see("This is an earlier version")
}
