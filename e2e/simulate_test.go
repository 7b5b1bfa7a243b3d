package e2e

import (
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestSimulatingATableAndFilingIt(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.tolerate("status of 422")
	b.open("/")
	b.press("More examples")
	b.follow("Simulate a table")
	b.choose("Formula", "Interacting switches")
	b.fill("Rows", "9000000000")
	b.fill("Noise columns", "3")
	b.follow("Make the table")
	b.see("--max-upload")
	b.fill("Rows", "40")
	b.fill("Mislabel", "0.1")
	b.follow("Make the table")
	b.see("Only twoClassSim has this option")
	b.audit("simulate")
	b.fill("Mislabel", " ")
	b.follow("Make the table")
	b.see("LPH07_1 (40 rows, seed 1, 3 noise columns)")
	b.see("40 rows, 14 columns")

	b.follow("Ask a different question")
	b.follow("Clean and transform")
	b.see("Tick at least one step")
	b.until(`!document.querySelector(".error, .notice.bad")`)

	b.follow("Projects")
	b.fill("Name", "Trials")
	b.follow("Make the project")
	b.choose("Add a dataset", "LPH07_1")
	b.follow("Add")
	b.until(`document.querySelector("main table")?.innerText.includes("LPH07_1") && !document.body.innerText.includes("Saved")`)
	b.follow("Save")
	b.see("Saved")
}
