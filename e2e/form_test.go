package e2e

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/web"
)

// wantSpec compares the spec of the run that is showing, apart from its seed.
func (b *browser) wantSpec(want string) {
	b.t.Helper()
	b.await(".verdict")
	b.press("Method")
	b.see("The spec")
	var got, wanted map[string]any
	b.must(json.Unmarshal([]byte(b.text(".copyable code")), &got))
	b.must(json.Unmarshal([]byte(want), &wanted))
	if delete(got, "seed"); !reflect.DeepEqual(got, wanted) {
		b.t.Errorf("the spec is\n%v\nwant\n%v", got, wanted)
	}
}

func TestTheTrainFormWritesItsSpec(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.tolerate("status of 422")
	b.addData("penguins.csv", sampleCSV(t, "penguins"))
	b.follow("Ask a different question")
	b.audit("questions")
	b.follow("Predict a column")
	b.choose("Column to predict", "sex")
	b.fill("Formula", "sex ~ log(body_mass_g) + species")
	b.press("bill_depth_mm")
	b.press("species")
	b.press("Quick")
	b.press("Remove Elastic net")
	b.press("Remove Decision tree")

	b.press("Add a model")
	eval[bool](b, `(e => { e.focus(); return document.execCommand("insertText", false, "neighbours") })(document.querySelector("[data-search]"))`)
	if offered := b.text(".catalogue:has(details)"); !strings.Contains(offered, "knn") || strings.Contains(offered, "forest") {
		t.Errorf("a search for neighbours offers:\n%s", offered)
	}
	eval[bool](b, `!document.querySelector(".catalogue details button:not([hidden])").click()`)
	b.until(`document.querySelectorAll(".chosen > li").length === 3`)
	eval[bool](b, `document.querySelector(".chosen > li:last-child details").open = true`)
	b.fill("Neighbours", "5, seven")
	b.press("Advanced")
	b.fill("Folds or resamples", "4")
	b.press("Choose the steps myself")
	b.press("Centre")
	b.press("Fill missing values from similar rows")

	// A mistake stays as it was typed, beside its message, whether or not Run is pressed.
	b.follow("Run")
	if got := b.value("Neighbours"); got != "5, seven" || !strings.Contains(b.text(".field:has([aria-invalid]) .error"), `"seven" is not a number`) {
		t.Errorf("the box holds %q, beside %q", got, b.text(".error"))
	}
	b.fill("Neighbours", "5, 7")
	b.await("#cost")
	b.press("Advanced")
	b.audit("form")
	b.follow("Run")
	const spec = `{"kind": "train", "formula": "sex ~ log(body_mass_g) + bill_depth_mm", "resampling": {"number": 4},
		"calibrate": true, "outcome_transform": "auto",
		"models": [{"method": "null"}, {"method": "glm"}, {"method": "knn", "grid": {"k": [5, 7]}, "preprocess": ["center", "knnImpute"]}]}`
	b.wantSpec(spec)

	b.follow("Edit and rerun")
	b.follow("Run")
	b.wantSpec(spec)
}

func TestALeakIsMendedInOneClick(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	var leaky strings.Builder
	for line := range strings.Lines(string(sampleCSV(t, "penguins"))) {
		species, _, _ := strings.Cut(strings.ReplaceAll(line, `"`, ""), ",")
		leaky.WriteString(strings.TrimSpace(line) + ",tag_" + species + "\n")
	}
	b.addData("leaky.csv", []byte(leaky.String()))
	b.choose("Which column", "species")
	b.follow("Run")
	b.await(".launch .notice.warn button")
	b.audit("remedy")
	b.press(b.text(".launch .notice.warn button"))
	if got := b.value("Formula"); got != "species ~ . - tag_species" {
		t.Errorf("after the remedy the formula is %q", got)
	}
}

func TestCopiesAreKeptTogetherInOneClick(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	penguins := string(sampleCSV(t, "penguins"))
	_, rows, _ := strings.Cut(penguins, "\n")
	b.addData("twice.csv", []byte(penguins+rows))
	b.follow("Ask a different question")
	b.follow("Which columns matter?")
	b.choose("Column to predict", "body_mass_g")
	b.press("Keep copies in one fold")
	b.until(`!document.querySelector(".launch .notice.warn")`)
	b.press("Advanced")
	b.fill("Size or iteration to take", "2")
	b.follow("Run")
	b.wantSpec(`{"kind": "select", "formula": "body_mass_g ~ .", "resampling": {"copies_together": true}, "search": {"take": 2}}`)
	b.see("The size, 2, was set by hand")
}

// Each question is answered from its lists alone.
func TestEveryOtherFormRuns(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	cases := map[string]struct {
		sample string
		fill   func()
		spec   string
	}{
		"hbglm": {"sleepstudy", func() {
			b.choose("Column to explain", "Reaction")
			b.choose("Column that names the groups", "Subject")
			b.press("Days")
		}, `"formula": "Reaction ~ Days | 1 | Subject"`},
		"dbr": {"housing", func() {
			b.choose("Rating or score", "Sat")
			if got := b.value("Answers in order"); got != "Low\nMedium\nHigh" {
				t.Errorf("the proposed order is %q", got)
			}
		}, `"formula": "Sat ~ ."`},
		"evaluate": {"scores", func() {
			b.choose("What happened", "truth")
			b.choose("Event class", "Class1")
			b.press("Class1")
		}, `"outcome": "truth", "positive": "Class1", "scores": ["Class1"]`},
		"prepare": {"penguins", func() {
			b.press("Fill missing values with the median")
			b.press("Training and test rows")
		}, `"preprocess": ["medianImpute"], "partition": {}`},
		"match": {"lalonde", func() {
			b.choose("Column that says who was treated", "treat")
			b.choose("Outcome", "re78")
			b.press("Tick none")
			b.press("age")
			b.press("educ")
		}, `"formula": "treat ~ age + educ", "outcome": "re78", "matching": {"method": "optimal"}`},
		"forecast": {"ridership", func() {
			b.choose("Column to forecast", "ridership")
			b.choose("Column of dates", "date")
		}, `"formula": "ridership ~ 1", "time": "date"`},
		"cluster": {"penguins", func() { b.fill("Number of groups", "3") }, `"clusters": 3`},
		"tabulate": {"housing", func() {
			b.choose("Compare the groups of", "Type")
			b.press("Sat")
		}, `"questions": ["Sat"], "by": "Type"`},
		"survival": {"tenure", func() {
			b.choose("Column of times, or of start dates", "tenure")
			b.choose("Column of events, or of end dates", "churn")
		}, `"formula": "Surv(tenure, churn) ~ ."`},
		"select": {"penguins", func() {
			b.choose("Column to predict", "body_mass_g")
			b.choose("Method", "Test each column alone")
		}, `"formula": "body_mass_g ~ .", "search": {"method": "filter"}`},
		"ensemble": {"penguins", func() {
			b.choose("Column to predict", "body_mass_g")
			b.fill("Time limit", "2")
		}, `"formula": "body_mass_g ~ .", "search": "auto", "time_limit": 2, "calibrate": true, "outcome_transform": "auto"`},
	}
	for _, kind := range analytics.Kinds()[1:] {
		c, ok := cases[kind.Name]
		if !ok {
			t.Fatalf("no case fills in the form of %s", kind.Name)
		}
		b.addData(c.sample+".csv", sampleCSV(t, c.sample))
		b.follow("Ask a different question")
		b.follow(kind.Question)
		c.fill()
		b.await("#cost")
		b.press("Advanced")
		b.audit("form-" + kind.Name)
		b.follow("Run")
		b.wantSpec(`{"kind": "` + kind.Name + `", ` + c.spec + `}`)
	}
}
