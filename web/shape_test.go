package web

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/db"
)

// sales has y = 2x + 1 exactly, but for the rows where x is the code -999.
func sales(rows int, x string) string {
	csv := "shop," + x + ",y\n"
	for i := range rows {
		value := i
		if i%10 == 9 {
			value = -999
		}
		csv += fmt.Sprintf("%s,%d,%d\n", []string{"a", "b"}[i%2], value, 2*i+1)
	}
	return csv
}

const (
	shops      = "shop,staff\na,3\nb,8\n"
	doubleStep = `{"step":"missing","columns":["x"],"values":[-999]},{"step":"filter","where":"!is.na(x)"},{"step":"derive","column":"twice","as":"2 * x"}`
	joinStep   = `{"step":"join","table":"shops","by":["shop"]}`
)

func TestAShapedDatasetKeepsItsSteps(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.file("POST ~/datasets", "sales.csv", sales(40, "x")).want(201).id()
	c.json("POST ~/datasets/%d/shape", `{"steps":[{"step":"filter","where":"z > 1"}]}`, data).problem(422, `step 1 (filter): The table has no column named "z"`)
	c.json("POST ~/datasets/%d/shape", `{"steps":[`+doubleStep+`]}`, data).want(201).has("version.rows", "36").has("version.shape.applied.1.rows_before", "40")

	run := c.run(data, `{"kind":"train","formula":"y ~ twice","models":[{"method":"lm"}]}`)
	answer := c.json("POST ~/runs/%d/predict", `{"rows":[{"x":10.25}]}`, run).want(200)
	if got := answer.text("rows.0.prediction"); !strings.HasPrefix(got, "21.5") && !strings.HasPrefix(got, "21.4999") {
		t.Errorf("a raw row gets %s", answer.body)
	}

	c.do("GET /runs/%d/predict?row=10", run).want(200, `value="-999"`)

	c.json("POST ~/datasets/%d/reread", `{"columns":{"twice":{"type":"category"}}}`, data).want(201).has("profile.columns.3.type", "category")
	c.file(fmt.Sprintf("POST ~/datasets/%d/versions", data), "sales.csv", sales(60, "x")).want(201).has("version.rows", "54").has("profile.columns.3.type", "category")
	c.file(fmt.Sprintf("POST ~/datasets/%d/versions", data), "sales.csv", sales(60, "units")).want(201, "Shaping step 1 (missing)").has("version.rows", "60")
	c.file(fmt.Sprintf("POST ~/datasets/%d/versions", data), "sales.csv", sales(20, "x")).want(201).has("version.rows", "18")
	c.json("POST ~/datasets/%d/shape", `{"steps":[]}`, data).want(201).has("version.rows", "20").has("version.columns", "3")
}

func TestARunJoinsOtherDatasetsAndIsRepeatedWithThem(t *testing.T) {
	c := start(t, Config{}).stranger()
	data, other := c.file("POST ~/datasets", "sales.csv", sales(40, "x")).id(), c.file("POST ~/datasets", "shops.csv", shops).id()
	const spec = `"spec":{"kind":"prepare","shape":[` + joinStep + `]}`
	c.json("POST ~/runs", fmt.Sprintf(`{"dataset":%d,%s}`, data, spec)).problem(422, `No table named "shops"`)
	run := c.json("POST ~/runs", fmt.Sprintf(`{"dataset":%d,"with":{"shops":%d},%s}`, data, other, spec)).id()
	c.await(run, db.Done)
	c.do("GET /runs/%d/shaping", run).want(200, "Add the columns of shops")
	c.file(fmt.Sprintf("POST ~/datasets/%d/versions", other), "shops.csv", "shop,staff\na,70\nb,8\n").want(201)
	for query, row := range map[string]string{"": "a,0,1,3", "?latest=true": "a,0,1,70"} {
		again := c.do("POST ~/runs/%d/rerun%s", run, query).id()
		c.await(again, db.Done)
		c.do("GET ~/runs/%d/table", again).want(200, row)
	}
	c.do("DELETE ~/datasets/%d", other).problem(409, "is used by")
}

func TestAJoinKeepsPrivateRowsPrivate(t *testing.T) {
	s := start(t, Config{})
	s.join("admin", db.Admin)
	owner, outsider := s.join("owner", db.Member), s.join("outsider", db.Member)
	project := owner.json("POST ~/projects", `{"name": "Staff", "private": true}`).want(201).text("id")
	data, secret := owner.file("POST ~/datasets", "sales.csv", sales(40, "x")).id(), owner.file("POST ~/datasets", "shops.csv", shops).id()
	request := fmt.Sprintf(`{"dataset":%d,"with":{"shops":%d},"spec":{"kind":"prepare","shape":[%s]}}`, data, secret, joinStep)
	early := owner.json("POST ~/runs", request).id()
	owner.await(early, db.Done)
	owner.json("PATCH ~/datasets/%d", `{"project": `+project+`}`, secret).want(200)

	steps := fmt.Sprintf(`{"steps":[%s],"with":{"shops":%d}}`, joinStep, secret)
	owner.json("POST ~/datasets/%d/shape", steps, data).problem(422, "private project")
	copied := owner.json("POST ~/datasets/%d/shape?copy=true", steps, data).want(201).has("project", project).id()
	late := owner.json("POST ~/runs", request).has("project", project).id()
	for _, route := range []string{fmt.Sprint("datasets/", copied), fmt.Sprint("runs/", early), fmt.Sprint("runs/", late)} {
		outsider.do("GET ~/%s", route).want(404)
	}
	outsider.json("POST ~/runs", request).want(404)
	outsider.json("POST ~/datasets/%d/shape?copy=true", steps, data).want(422)
	if page := outsider.form(fmt.Sprintf("/datasets/%d/shape/preview", data), "steps", steps).want(200).body; strings.Contains(page, "staff") {
		t.Error("the preview shows the private table's column")
	}
}

func TestALinkShowsNoKeyOrSmallGroupOfAJoinedTable(t *testing.T) {
	s := start(t, Config{})
	c := s.join("admin", db.Admin)
	csv, kinds := "id,y\n", "id,kind\n"
	for i := range 40 {
		csv += fmt.Sprintf("key%d,%d\n", i, i%7)
		kinds += fmt.Sprintf("key%d,%s\n", i+1, map[bool]string{true: "zebra", false: []string{"ant", "bee"}[i%2]}[i < 2])
	}
	data, other := c.file("POST ~/datasets", "y.csv", csv).id(), c.file("POST ~/datasets", "kinds.csv", kinds).id()
	run := c.json("POST ~/runs", fmt.Sprintf(`{"dataset":%d,"with":{"kinds":%d},"spec":{"kind":"train","formula":"y ~ kind","models":[{"method":"lm"}],
		"shape":[{"step":"join","table":"kinds","by":"id"}]}}`, data, other)).id()
	c.await(run, db.Done)
	c.do("GET /runs/%d/importance", run).want(200, "key0", "zebra")
	link := c.json("POST ~/shares", fmt.Sprintf(`{"runs": [%d]}`, run)).want(201).text("url")
	if page := s.stranger().do("GET %s?tab=importance", link).want(200).body; strings.Contains(page, "key0") || strings.Contains(page, "zebra") {
		t.Error("the link names a row or a small group")
	}
}

func TestAKeptDatasetRemembersItsOutcomeAndItsSplit(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.file("POST ~/datasets", "sales.csv", sales(80, "x")).id()
	keep := func(fields string) int64 {
		return c.do("POST ~/runs/%d/dataset", c.run(data, `{"kind":"prepare","preprocess":["scale"],"partition":{},"folds":{"number":3}`+fields+`}`)).want(201).id()
	}
	const train = `{"kind":"train","formula":"y ~ .","models":[{"method":"lm"}]}`
	kept := keep(`,"formula":"y ~ ."`)
	c.do("GET /datasets/%d", kept).want(200, `<option value="y" selected`)
	run := c.do("GET ~/runs/%d", c.run(kept, train)).has("spec.holdout.column", "partition").has("spec.resampling.column", "fold")
	if strings.Contains(run.body, "partitiontrain") || strings.Contains(run.body, "outcome_transformed") {
		t.Errorf("the split was used as a predictor, or the outcome was doubted: %.500s", run.body)
	}
	own := strings.Replace(train, `"models"`, `"holdout":{"fraction":0.2},"models"`, 1)
	c.do("GET ~/runs/%d", c.run(kept, own)).has("spec.formula", "y ~ . - partition")
	c.json("POST ~/runs/check", fmt.Sprintf(`{"dataset":%d,"spec":%s}`, keep(""), train)).want(200, "outcome_transformed")
}
