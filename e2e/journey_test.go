package e2e

import (
	"encoding/csv"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/foldwise/foldwise/internal/samples"
	"github.com/foldwise/foldwise/web"
)

func sampleCSV(t *testing.T, id string) []byte {
	t.Helper()
	sample, ok := samples.Find(id)
	if !ok {
		t.Fatalf("there is no sample %q", id)
	}
	return sample.CSV()
}

// addData drops a file on the first page, and waits for its dataset.
func (b *browser) addData(name string, contents []byte) {
	b.t.Helper()
	b.open("/")
	b.leave(func() { b.upload(name, contents) })
}

// startLongRun starts, from a dataset's page, a run that will not end by itself during a test.
func (b *browser) startLongRun(outcome string) {
	b.t.Helper()
	b.choose("Which column", outcome)
	b.follow("Adjust first")
	b.press("Advanced")
	b.choose("Method", "Repeated cross-validation")
	b.fill("Repeats", "500")
	b.until(`document.querySelector("#cost")`)
	b.follow("Run")
	b.await("#progress")
}

func (b *browser) readCSV(path string) [][]string {
	b.t.Helper()
	file, err := os.ReadFile(path)
	b.must(err)
	text, marked := strings.CutPrefix(string(file), "\ufeff")
	if !marked {
		b.t.Errorf("%s lacks the byte-order mark that Excel needs", path)
	}
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	b.must(err)
	return rows
}

func TestFromAFileToPredictionsAndThroughARestart(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", web.Config{})
	b := newBrowser(t, s)
	b.open("/")
	b.audit("home")

	b.addData("penguins.csv", sampleCSV(t, "penguins"))
	b.see("344 rows")
	b.audit("dataset")
	dataset := b.path()

	b.choose("Which column", "species")
	b.follow("Run")
	b.await(".verdict")
	b.audit("run")
	finished, verdict := b.path(), b.text(".verdict")

	b.follow("Predict")
	b.upload("new.csv", []byte("sex,island,body_mass_g,flipper_length_mm,bill_depth_mm,bill_length_mm\n"+
		"male,Biscoe,5700,230,16.3,50\nfemale,Torgersen,3250,186,18,38\n"))
	b.see("Rows answered")
	b.audit("answers")
	b.press("Download as CSV")
	rows := b.readCSV(b.downloaded("new predictions.csv"))
	if at := slices.Index(rows[0], "prediction"); at < 0 || len(rows) != 3 || rows[1][at] != "Gentoo" || rows[2][at] != "Adelie" {
		t.Errorf("a large Biscoe bird and a small Torgersen one were predicted as %q", rows)
	}
	b.follow("Send another file")
	b.fill("bill_length_mm", "500")
	b.see("Beyond that the prediction is a guess")
	b.audit("predict")

	b.open(dataset)
	b.startLongRun("body_mass_g")
	b.open("/runs")
	b.follow("body_mass_g in penguins")
	b.see(" left")
	b.audit("running")

	// The open page outlives the server, and finds by itself that its run goes on.
	b.tolerate("net::ERR_", "htmx:sendError", "htmx:afterRequest")
	s.stop()
	b.see("cannot be reached")
	s.start()
	b.until(`document.querySelector("#offline").hidden`)
	b.follow("Cancel")
	b.see("This run was cancelled")

	b.open(finished)
	if got := b.text(".verdict"); got != verdict {
		t.Errorf("after the restart the verdict is %q, and before it was %q", got, verdict)
	}
	b.follow("Predict")
	b.await(".prediction")
}

func TestTheJourneyByKeyboardUnderABasePath(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "/tools/foldwise", web.Config{}))
	keys := func(keys string) { run(b, chromedp.KeyEvent(keys)) }
	enter := func(words string) {
		b.tabTo(words)
		b.leave(func() { keys(kb.Enter) })
	}
	b.open("/")
	b.tabTo("Drop a file here")
	enter("See the data: Palmer penguins")
	b.tabTo("Which column")
	keys("body")
	enter("Adjust first")

	b.tabTo("island")
	keys(" ")
	if got := b.value("Formula"); got != "body_mass_g ~ . - island" {
		t.Errorf("the formula is %q", got)
	}
	b.tabTo("Quick")
	keys(kb.Enter)
	b.until(`document.activeElement.ariaPressed === "true"`)
	enter("Run")
	b.await(".verdict")

	b.tabTo("Root mean squared error")
	if tip := b.text(".tip:not(.chart-tip)"); !strings.Contains(tip, "square root of the mean squared error") {
		t.Errorf("the term's explanation is %q", tip)
	}
	b.tabTo("Method")
	keys(kb.Enter)
	b.see("/tools/foldwise/api/v1/runs/1/predict")
	b.audit("method")

	enter("Predict")
	before := b.text(".prediction")
	b.tabTo("flipper_length_mm")
	keys("230")
	b.until(js(`document.querySelector(".prediction")?.innerText > %s && location.search.includes("=230")`, before))
	b.see("90% prediction interval")
	b.audit("what-if")
}
