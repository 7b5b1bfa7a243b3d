package e2e

import (
	"encoding/json"
	"fmt"
	"image/png"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/foldwise/foldwise/web"
)

// finishRun runs a spec on the first dataset through the API, and opens its page.
func (b *browser) finishRun(spec string) (id int) {
	b.t.Helper()
	id = eval[int](b, js(`fetch(%s, {method: "POST", headers: {"Content-Type": "application/json"}, body: %s})
		.then(r => r.json()).then(r => r.id ?? Promise.reject(new Error(r.detail)))`,
		b.site.url+"/api/v1/runs", fmt.Sprintf(`{"dataset":1,"spec":%s}`, spec)))
	b.open("/runs/" + strconv.Itoa(id))
	b.await(".verdict")
	return id
}

func (b *browser) openTab(label string) {
	b.t.Helper()
	link := js(findButton, ".tabs a", label)
	eval[bool](b, link+".click(), true")
	b.until(link + ".ariaCurrent")
}

// auditTabs checks each tab of a result that is not among those to skip.
func (b *browser) auditTabs(name string, skip ...string) {
	b.t.Helper()
	for _, label := range eval[[]string](b, `[...document.querySelectorAll(".tabs a")].map(a => a.textContent)`) {
		if !slices.Contains(append(skip, "Method", "Details and comments"), label) {
			b.openTab(label)
			b.await(".exhibit")
			b.audit(name + "-" + strings.ReplaceAll(strings.ToLower(label), " ", "-"))
		}
	}
}

// readOut gives the tooltip of a chart's first value, reached by keyboard.
func (b *browser) readOut(title string) string {
	b.t.Helper()
	plot := js(findButton, ".plot", title)
	b.until(plot + `?.querySelector("svg path")`)
	eval[bool](b, plot+`.focus(), new Promise(r => requestAnimationFrame(() => requestAnimationFrame(() => r(true))))`)
	run(b, chromedp.KeyEvent(kb.ArrowRight))
	b.await(".chart-tip")
	return b.text(".chart-tip")
}

func TestEveryTabDraws(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("penguins.csv", sampleCSV(t, "penguins"))
	const mass = `"formula":"body_mass_g ~ ."`
	common := []string{"Leaderboard", "Importance", "Errors", "Calibration", "Coverage", "Resamples", "The model"}

	b.finishRun(`{"kind":"train",` + mass + `,"models":[{"method":"lm"},{"method":"rpart"},{"method":"glmnet"}]}`)
	b.auditTabs("regression")
	b.openTab("Resamples")
	b.press("More plots")
	b.see("The mean difference between any two")
	b.audit("differences")
	b.openTab("The model")
	b.press("Decision tree")
	b.await(".tree")
	b.audit("tree")
	b.follow("Refit with these parameters")
	b.follow("Run")
	b.see("No rows were held out")

	b.finishRun(`{"kind":"train","formula":"species ~ .","models":[{"method":"lda"},{"method":"rpart"}]}`)
	b.auditTabs("classes", "Resamples", "The model")
	b.finishRun(`{"kind":"ensemble",` + mass + `,"learners":["penreg","knn"]}`)
	b.auditTabs("ensemble", common...)
	b.finishRun(`{"kind":"prepare","preprocess":["nzv","medianImpute","YeoJohnson"]}`)
	b.see("How near each column is to constant")
	b.auditTabs("prepare")
	b.finishRun(`{"kind":"select",` + mass + `,"model":{"method":"lm"}}`)
	b.auditTabs("select", common...)
	b.follow("Compare models on these columns")
	b.see("Formula")
}

func TestTheThresholdMovesAndIsKept(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "/lab", web.Config{}))
	b.addData("penguins.csv", sampleCSV(t, "penguins"))
	id := b.finishRun(`{"kind":"train","formula":"sex ~ body_mass_g","positive":"male","models":[{"method":"glm"}]}`)
	b.openTab("Decide")
	b.audit("decide")
	counts := func() string {
		return eval[string](b, `[...document.querySelectorAll(".matrix strong")].map(e => e.textContent).join(" ")`)
	}
	// The table has 168 males and 165 females.
	b.tabTo("Threshold:")
	for key, want := range map[string]string{kb.Home: "168 165 0 0", kb.End: "0 0 168 165"} {
		if run(b, chromedp.KeyEvent(key)); counts() != want {
			t.Errorf("at one end the counts are %s, want %s", counts(), want)
		}
	}
	b.fill("Cost of a missed case", "1000")
	b.fill("Cost of a false alarm", "1")
	b.press("Try it on the slider")
	cheapest := counts()
	if alarms := strings.Fields(cheapest)[1]; !strings.HasPrefix(cheapest, "168 ") || !strings.HasPrefix(b.text("[data-show=cost]"), "Total cost: "+alarms+",") {
		t.Errorf("dear misses gave %s and %q", cheapest, b.text("[data-show=cost]"))
	}

	predict := js(`fetch(%s, {method: "POST", headers: {"Content-Type": "application/json"}, body: '{"rows":[{"body_mass_g":3700}]}'})
		.then(r => r.json()).then(r => r.rows[0].prediction)`, fmt.Sprintf("%s/api/v1/runs/%d/predict", b.site.url, id))
	b.follow("Use this threshold for predictions")
	b.see("use a saved threshold")
	if got := eval[string](b, predict); got != "male" || counts() != cheapest {
		t.Errorf("at the saved threshold a light bird is %s, and the counts are %s", got, counts())
	}
	b.follow("Forget the saved threshold")
	if got := eval[string](b, predict); got != "female" {
		t.Errorf("without it, a light bird is %s", got)
	}
}

func TestAwkwardNamesStayTextInChartsAndTheReport(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("odd.csv", awkwardTable())
	formula, _ := json.Marshal("`" + awkwardColumns[0] + "` ~ .")
	b.finishRun(`{"kind":"train","formula":` + string(formula) + `,"models":[{"method":"glm"}]}`)
	check := func() {
		t.Helper()
		if tip := b.readOut("What it leaned on"); !strings.Contains(tip, "Column: "+awkwardColumns[1]) || !strings.Contains(tip, ": 100") {
			t.Errorf("the tooltip says %q", tip)
		}
		b.seeAsText(awkwardColumns[0], awkwardColumns[1])
		b.until(js(`[...document.querySelectorAll("svg text")].some(e => e.textContent === %s)`, awkwardColumns[3]))
	}
	b.openTab("Importance")
	check()
	b.audit("awkward-importance")

	b.follow("Report")
	b.seeAsText(awkwardColumns[0])
	b.press("full report")
	report := b.downloaded("*.html")
	b.site.stop()
	run(b, chromedp.Navigate("file://"+report))
	check()
	b.audit("report")
}

func TestAChartIsSavedAsItsNumbersAndAsAnImage(t *testing.T) {
	t.Parallel()
	const formulaLike = "=1+2,{b}"
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("scores.csv", []byte("left,\""+formulaLike+"\"\n"+strings.Repeat("yes,0.9\nno,0.2\nyes,0.3\nno,0.4\nno,0.1\n", 6)))
	b.finishRun(`{"kind":"evaluate","outcome":"left","scores":["` + formulaLike + `"]}`)
	b.await(".plot svg")
	b.press("CSV of How the models score")
	rows := b.readCSV(b.downloaded("how-the-models-score.csv"))
	score := eval[float64](b, js(`fetch(%s).then(r => r.json()).then(r => r.result.models[0].metrics.roc_auc)`, b.site.url+"/api/v1/runs/1"))
	if rows[1][0] != strconv.FormatFloat(score, 'f', -1, 64) || rows[1][1] != "'"+formulaLike {
		t.Errorf("the CSV has %q, and the score is %v", rows, score)
	}
	b.press("Image of Gain")
	file, err := os.Open(b.downloaded("gain-*.png"))
	b.must(err)
	defer file.Close()
	picture, err := png.Decode(file)
	b.must(err)
	shades := map[uint32]bool{}
	for x := range picture.Bounds().Dx() {
		red, _, _, _ := picture.At(x, picture.Bounds().Dy()/2).RGBA()
		shades[red] = true
	}
	if len(shades) < 4 {
		t.Error("the image is blank")
	}
}
