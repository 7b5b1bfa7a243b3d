package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestCorrectingHowAFileWasRead(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.tolerate("status of 422")
	b.open("/")
	b.upload("scan.pdf", []byte("%PDF-1.7\n%\xe2\xe3\xcf\xd3\n"))
	b.await("[data-outcome].bad")
	if message := b.text("[data-outcome]"); !strings.Contains(message, "PDF") {
		t.Errorf("a PDF got the message %q", message)
	}

	b.press("Or paste cells")
	b.fill("Cells", "day\tmood\tsteps\n"+strings.Repeat("03/04/2025\tlow\t10\n05/04/2025\thigh\t25\n06/04/2025\tlow\t\n", 10))
	b.follow("Read the cells")
	b.see("2025-03-04 to 2025-06-04")
	b.follow("Change how it is read")
	b.choose("Dates such as", "Day first")
	b.audit("reading")
	b.follow("Read it again")
	b.see("2025-04-03 to 2025-04-06")

	b.follow("Category")
	b.press("Move up: low")
	b.audit("column")
	b.follow("Save")
	b.see("low and high")
	b.see("version 3")

	b.press("Rows")
	b.press("Next")
	b.see("Rows 26 to 30 of 30")
	b.audit("rows")
	b.press("Download")
	b.press("This table, in CSV")
	if rows := b.readCSV(b.downloaded("*.csv")); len(rows) != 31 || rows[1][0] != "2025-04-03" {
		t.Errorf("the download begins %q", rows[:2])
	}

	b.open("/datasets/1/settings")
	b.fill("Name", "Walks")
	b.audit("settings")
	b.follow("Save")
	b.open("/datasets")
	b.audit("datasets")
	b.follow("Walks")
	b.press("Settings")
	b.follow("Delete this dataset")
	b.see("No datasets yet")
	b.follow("Bin")
	b.audit("bin")
	b.follow("Bring back")
	b.see("version 3")
}

func TestFindingAndKeepingRuns(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.open("/projects")
	b.fill("Name", "Audit")
	b.follow("Make the project")
	b.open("/")
	b.press("More examples")
	b.follow("Can these predicted probabilities be trusted?")
	b.await(".verdict")
	b.press("Download")
	b.press("The whole run")
	bundle, err := os.ReadFile(b.downloaded("*.zip"))
	b.must(err)

	b.press("Details and comments")
	b.fill("Name", "Vendor check")
	b.fill("Tags", "q3, Urgent")
	b.choose("Project", "Audit")
	b.follow("Save")
	b.fill("Add a comment", "Worth a second look.")
	b.follow("Comment")
	b.see("Worth a second look.")
	b.audit("about")

	b.open("/runs")
	b.press("Import a run")
	b.leave(func() { b.upload("copy.zip", bundle) })
	b.await(".verdict")

	b.press("Details and comments")
	b.until(b.control("Name") + `.value.startsWith("Can these")`)
	b.fill("Name", "copy")
	b.follow("Save")

	b.open("/runs")
	b.follow("Star Vendor check")
	b.press("Compare Vendor check")
	b.see("Tick at least one more")
	b.audit("history")
	b.fill("Search", "urgent")
	b.until(`location.search === "?q=urgent" && document.querySelectorAll(".runs tbody tr").length === 1`)
	b.fill("Search", "copy")
	b.see("Not on this page: run 1.")
	b.press("Compare copy")
	b.until(`new FormData(document.querySelector("#compare")).getAll("run").length === 2`)
	b.fill("Search", "urgent")
	b.until(`document.querySelector("[form=compare][value='1']")?.checked === true`)
	b.follow("Delete Vendor check")
	b.see("No run matches")
	b.follow("Undo")
	b.see("Vendor check")

	b.open("/runs?sort=name&order=asc")
	if first := b.text(".runs tbody a"); first != "copy" {
		t.Errorf("by name, the first run is %q", first)
	}
	b.open("/runs?starred=true&project=1")
	b.until(`document.querySelectorAll(".runs tbody tr").length === 1`)
	b.open("/projects/1")
	b.see("Vendor check")
	b.audit("project")
}
