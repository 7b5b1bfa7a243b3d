package web

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

func TestWhatIfOnAWideTableLeadsWithTheColumnThatMatters(t *testing.T) {
	const columns, planted = 200, 180
	random := rand.New(rand.NewPCG(1, 2))
	var csv strings.Builder
	for j := range columns {
		fmt.Fprintf(&csv, "g%d,", j)
	}
	csv.WriteString("y\n")
	for range 40 {
		row := make([]float64, columns)
		for j := range row {
			row[j] = random.NormFloat64()
			fmt.Fprintf(&csv, "%.3f,", row[j])
		}
		fmt.Fprintf(&csv, "%.3f\n", 5*row[planted]+random.NormFloat64())
	}
	c := start(t, Config{}).stranger()
	data := c.file("POST ~/datasets", "wide.csv", csv.String()).want(201).id()
	run := c.run(data, `{"kind": "train", "formula": "y ~ .", "models": [{"method": "rpart"}], "resampling": {"method": "cv", "number": 3}}`)
	_, first, _ := strings.Cut(c.do("GET /runs/%d/predict", run).want(200, "matter most come first").body, `name="x.`)
	if !strings.HasPrefix(first, fmt.Sprintf(`g%d"`, planted)) {
		t.Errorf("the first box is for %.10s", first)
	}
}

func TestPredictionsComeAsAWorkbook(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.upload()
	run := c.run(data, lineSpec)
	const rows = 70
	var csv strings.Builder
	csv.WriteString("x;shop\n")
	for i := range rows {
		fmt.Fprintf(&csv, "%d,5;s%d\n", i, i)
	}
	sheet := c.file(fmt.Sprintf("POST ~/runs/%d/predict?format=xlsx", run), "new.csv", csv.String()).want(200).body
	got, _, err := table.Read(t.Context(), strings.NewReader(sheet), int64(len(sheet)), table.ReadOptions{})
	if err != nil || got.Rows() != rows {
		t.Fatalf("the workbook does not read back whole: %v", err)
	}
	shop, y := must(got.Column("shop")).Label(rows-1), must(got.Column("prediction")).Numbers[rows-1]
	if shop != "s69" || y < 2*rows-0.01 || y > 2*rows+0.01 { // y = 2x + 1
		t.Errorf("the last row has %q and %v", shop, y)
	}
	c.file(fmt.Sprintf("POST ~/runs/%d/predict?format=pdf", run), "new.csv", smallCSV).problem(422, "Choose csv or xlsx")

	page := fmt.Sprintf("POST /runs/%d/predict", c.run(data, prepareSpec))
	workbook := c.do("GET ~/datasets/%d/table?format=xlsx", data).want(200).body
	for name, content := range map[string]string{".csv": smallCSV, ".xlsx": workbook} {
		if got := c.file(page, "new"+name, content).want(200).header.Get("Content-Disposition"); !strings.HasSuffix(got, "prepared"+name) {
			t.Errorf("a %s file was answered with %s", name, got)
		}
	}
}

func TestARunSaysWhichItIsAndWhereItCameFrom(t *testing.T) {
	c := start(t, Config{}).stranger()
	run := c.run(c.upload(), `{"kind": "train", "formula": "y > 20 ~ x", "models": [{"method": "rpart"}], "explain": false}`)
	c.do("GET /runs/%d/method", run).want(200, "Run 1 · ", "y &gt; 20 ~ x")
	if page := c.do("GET /runs/%d", run).want(200, "The held-out predictions, in CSV"); strings.Contains(page.body, "Keep as a dataset") {
		t.Error("a model's run leads with its table")
	}
	c.do("GET /runs/%d/report?full=true", run).want(200, "y &gt; 20 ~ x")
	c.do("GET /runs").want(200, "Run 1 · ")

	c.json("PATCH ~/runs/%d", `{"name": "Größe"}`, run).want(200)
	bundle := c.do("GET ~/runs/%d/bundle", run).want(200)
	// curl -OJ reads only the plain name.
	if got := bundle.header.Get("Content-Disposition"); got != `attachment; filename*=utf-8''Gr%C3%B6%C3%9Fe.zip; filename="Gr__e.zip"` {
		t.Errorf("the bundle came as %s", got)
	}
	imported := c.file("POST /runs/import", "model.zip", bundle.body).want(303).header.Get("Location")
	if page := c.do("GET %s", imported).want(200, "imported without its data"); strings.Contains(page.body, "· took") {
		t.Error("an imported run claims to have been timed here")
	}
}

func TestARerunThatDoesNotSuitTheNewerDataOpensItsForm(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.upload()
	run := c.run(data, lineSpec)
	c.file(fmt.Sprintf("POST /datasets/%d/file", data), "renamed.csv", strings.Replace(smallCSV, "x,", "width,", 1)).want(303)
	form, _, _ := strings.Cut(c.do("POST /runs/%d/rerun?data=latest", run).want(303).header.Get("Location"), "#")
	c.do("GET %s", form).want(200, `id="analysis"`, "no column named", "width")
}

func TestARunFollowsWhatHappensToItsSecondTable(t *testing.T) {
	c := start(t, Config{}).stranger()
	groups := c.file("POST ~/datasets", "groups.csv", "big,size\ntrue,1\nfalse,2\n").want(201).id()
	const spec = `{"kind": "hbglm", "formula": "y ~ 1 | big", "sampler": {"draws": 100}}`
	run := c.json("POST ~/runs", fmt.Sprintf(`{"dataset": %d, "groups": %d, "spec": %s}`, c.upload(), groups, spec)).want(202).id()
	c.await(run, db.Done)
	c.do("GET ~/runs?dataset=%d", groups).want(200, `"kind":"hbglm"`)
	c.file(fmt.Sprintf("POST /datasets/%d/file", groups), "groups.csv", "big,size\ntrue,1\nfalse,3\n").want(303)
	c.do("GET /runs/%d/method", run).want(200, "described by groups", "The table of groups, groups, has a newer version")
	c.do("DELETE ~/datasets/%d?force=true", groups).want(204)
	if page := c.do("GET /runs/%d/method", run).want(200, "its data has been deleted"); strings.Contains(page.body, "newer") {
		t.Error("the page tells of a newer version, and there is none")
	}
}
