package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/db"
)

const oneRow = `{"rows": [{"x": 7}]}`

func (c *client) predictsTheLine(run int64) {
	c.site.t.Helper()
	answer := c.json("POST ~/runs/%d/predict", oneRow, run).want(200)
	if got := must(strconv.ParseFloat(answer.text("rows.0.prediction"), 64)); !scalar.EqualWithinAbs(got, 15, 1e-9) {
		c.site.t.Errorf("predicted %v at x = 7, want 2x + 1 = 15", got)
	}
}

func TestUploadRunPredictAndRestart(t *testing.T) {
	s := start(t, Config{})
	c := s.stranger()
	dataset := c.file("POST ~/datasets", "small.csv", smallCSV).want(201).has("name", "small").has("profile.rows", "40")
	run := c.run(dataset.id(), lineSpec)
	done := c.do("GET ~/runs/%d", run).has("progress", "1").has("result.rows", "40").has("spec.seed", dataset.text("seed"))
	c.predictsTheLine(run)

	route := fmt.Sprintf("POST ~/runs/%d/predict", run)
	c.send(route, "application/x-www-form-urlencoded", oneRow).want(200, `{"rows":[{"prediction":`)
	c.send(route, "text/csv", "id,X\n=1+1,3\nb,4\n").want(200, "id,X,prediction", "\n'=1+1,3,", "\nb,4,")
	c.send(route+"?raw=1", "text/csv", "id,X\n=1+1,3\nb,4\n").want(200, "\n=1+1,3,")
	c.file(route, "new.csv", "x\n3\n").want(200, "x,prediction")
	c.json("POST ~/runs/%d/what-if", `{"row": {"x": 500}}`, run).want(200, "warnings\":[{").has("contributions.0.column", "x")

	s.stop()
	c = start(t, Config{Dir: s.Dir()}).stranger()
	c.do("GET ~/runs/%d", run).has("result", done.text("result"))
	c.predictsTheLine(run)
}

func TestBundleMovesBetweenServers(t *testing.T) {
	from, to := start(t, Config{}).stranger(), start(t, Config{}).stranger()
	run := from.run(from.upload(), classSpec)
	bundle := from.do("GET ~/runs/%d/bundle", run).want(200).body
	want := from.json("POST ~/runs/%d/predict", oneRow, run).want(200).body
	for _, imported := range []*reply{to.send("POST ~/runs/import", "application/zip", bundle), to.file("POST ~/runs/import", "m.zip", bundle)} {
		id := imported.want(201).has("status", "done").has("result", from.do("GET ~/runs/%d", run).text("result")).id()
		to.json("POST ~/runs/%d/predict", oneRow, id).want(200, want)
		to.do("POST ~/runs/%d/rerun", id).problem(409, "imported")
	}
	to.send("POST ~/runs/import", "application/zip", bundle[:len(bundle)/2]).problem(422, "cut short")
	altered := []byte(bundle)
	altered[len(altered)/2]++
	to.send("POST ~/runs/import", "application/zip", string(altered)).problem(422, "damaged")
}

func TestMistakesGetProblemDocuments(t *testing.T) {
	c := start(t, Config{}).stranger()
	dataset := c.upload()
	run := c.run(dataset, lineSpec)
	c.queue(dataset, `{"kind": "train", "formla": "y ~ x"}`).problem(422, `"formula"`)
	c.queue(dataset, `{"kind": "train", "formula": "y ~ z"}`).problem(422, `"z"`)
	c.queue(dataset, `null`).problem(422, "spec")
	c.queue(99, lineSpec).problem(404, "no dataset 99")
	c.json("POST ~/runs", `{"dataset": "one", "spec": {}}`).problem(422, "dataset: expected integer")
	c.json("POST ~/runs", `{"dataset`).problem(400, "JSON")
	c.json("POST ~/datasets", `{}`).problem(422, `multipart field "file"`)
	c.file("POST ~/datasets", "empty.csv", "").problem(422, "")
	c.do("GET ~/runs/99").problem(404, "no run 99")
	c.do("GET ~/runs/abc").problem(404, "nothing at this address")
	c.do("GET ~/nowhere").problem(404, "nothing at this address")
	c.do("PUT ~/runs").problem(405, "method")
	c.do("GET ~/runs?after=x").problem(422, "after")
	c.do("GET ~/runs/%d/table?format=pdf", run).problem(422, "csv or xlsx")
	c.do("GET ~/datasets/%d/table?format=pdf", dataset).problem(422, "csv or xlsx")
	c.json("POST ~/runs/%d/predict", `{"rows": []}`, run).problem(422, "no rows")
	c.json("POST ~/runs/%d/predict", `{"rows": [{"x": [1]}]}`, run).problem(422, "a list or an object")
	c.json("POST ~/runs/%d/predict?level=95", oneRow, run).problem(422, "between 0 and 1")
	c.send(fmt.Sprintf("POST ~/runs/%d/predict", run), "text/csv", "a,b\n1,2\n").problem(422, `"x"`)
	c.json("PATCH ~/runs/%d", `{"name": " "}`, run).problem(422, "empty")
	c.json("PATCH ~/runs/%d", `{"threshold": 0.3}`, run).problem(422, "two classes")
	c.json("PATCH ~/runs/%d", `{"project": 5}`, run).problem(404, "no project 5")
	c.do("GET ~/users").problem(409, "Accounts are off")
}

func TestRunsKeepTheVersionTheyUsed(t *testing.T) {
	c := start(t, Config{}).stranger()
	dataset := c.upload()
	run := c.run(dataset, lineSpec)
	c.json("POST ~/datasets/%d/reread", `{"columns": {"y": {"type": "number"}, "big": {"type": "text"}}}`, dataset).
		want(201).has("version.number", "2").has("profile.columns.2.type", "text")
	newer := fmt.Sprintf("POST ~/datasets/%d/versions", dataset)
	c.file(newer, "more.csv", smallCSV+"30,61,true\n").want(201).has("version.number", "3").has("profile.columns.2.type", "text")
	c.await(c.do("POST ~/runs/%d/rerun", run).want(202).id(), db.Done).has("result.rows", "40").has("parent", fmt.Sprint(run))
	c.await(c.do("POST ~/runs/%d/rerun?latest=true", run).want(202).id(), db.Done).has("result.rows", "41")
	c.file(newer, "other.csv", "a\n1\n2\n").want(201, "types_reset")
	if got := c.do("GET ~/datasets/%d/original?version=1", dataset).want(200).body; got != smallCSV {
		t.Errorf("the original came back as %q", got)
	}

	c.do("DELETE ~/datasets/%d", dataset).problem(409, `"y in small" (run 1)`)
	c.do("DELETE ~/datasets/%d?force=true", dataset).want(204)
	c.predictsTheLine(run)
	c.do("POST ~/runs/%d/rerun", run).problem(409, "deleted")
	c.do("DELETE ~/bin").want(204)
	ofRuns := map[string]bool{}
	for id := range 3 {
		ofRuns[c.do("GET ~/runs/%d/bundle", id+1).want(200).body] = true
		ofRuns[c.do("GET ~/runs/%d/table", id+1).want(200).body] = true
	}
	eventually(t, func() bool { return c.site.countFiles("files") == len(ofRuns) })
}

func TestPreparedTableBecomesADatasetThatWarns(t *testing.T) {
	c := start(t, Config{}).stranger()
	source := c.upload()
	prepared := c.run(source, prepareSpec)
	c.do("GET ~/runs/%d/table", prepared).want(200, "\n-9.5,-19,")
	kept := c.do("POST ~/runs/%d/dataset", prepared).want(201).has("source_run", fmt.Sprint(prepared)).
		has("seed", c.do("GET ~/datasets/%d", source).text("seed")).id()
	c.json("POST ~/runs/check", fmt.Sprintf(`{"dataset": %d, "spec": %s}`, kept, lineSpec)).
		has("notes.0.code", "outcome_transformed").has("notes.1.code", "learned_from_all_rows")
	c.do("GET ~/runs/%d", c.run(kept, lineSpec)).has("result.notes.1.code", "learned_from_all_rows").has("result.notes.1.warning", "true")
	if fair := c.do("GET ~/runs/%d", c.run(source, lineSpec)); strings.Contains(fair.body, "learned_from_all_rows") {
		t.Error("a run on the original data is warned")
	}
}

func TestLabelFileDeleteAndUndo(t *testing.T) {
	c := start(t, Config{}).stranger()
	dataset := c.upload()
	first, second := c.run(dataset, classSpec), c.run(dataset, lineSpec)
	page := c.do("GET ~/runs?limit=1").has("items.0.id", fmt.Sprint(second))
	c.do("GET ~/runs?limit=1&after=%s", page.text("next")).has("items.0.id", fmt.Sprint(first)).want(200, `"next":null`)

	c.json("POST ~/runs/%d/predict", oneRow, first).has("rows.0.prediction", "false")
	c.json("PATCH ~/runs/%d", `{"name": "a/b\r\n\"c\"", "starred": true, "tags": ["Q3", "q3", " "], "threshold": 0.01}`, first).has("tags", `["q3"]`)
	c.json("POST ~/runs/%d/predict", oneRow, first).has("rows.0.prediction", "true")
	c.json("POST ~/runs/%d/predict?threshold=0.9", oneRow, first).has("rows.0.prediction", "false")
	if got := c.do("GET ~/runs/%d/bundle", first).header.Get("Content-Disposition"); got != `attachment; filename="a_b _c_.zip"` {
		t.Errorf("the bundle is sent as %s", got)
	}

	project := c.json("POST ~/projects", `{"name": "Pricing"}`).want(201).id()
	c.json("PATCH ~/datasets/%d", fmt.Sprintf(`{"project": %d}`, project), dataset).want(200)
	c.do("GET ~/runs?project=%d&tag=q3&starred=true", project).has("items.0.id", fmt.Sprint(first)).has("items.1", "")
	c.do("DELETE ~/projects/%d", project).want(204)

	c.do("DELETE ~/runs/%d", first).want(204)
	c.do("GET ~/runs/%d", first).problem(404, "deleted")
	c.do("GET ~/runs?tag=q3").has("items", "[]")
	c.do("POST ~/runs/%d/restore", first).has("starred", "true").has("project", "")
}

func TestOpenAPIDescribesEveryRouteAndKind(t *testing.T) {
	s := start(t, Config{})
	body := s.stranger().do("GET ~/openapi.json").want(200).body
	var doc struct {
		Paths      map[string]map[string]json.RawMessage
		Components struct {
			Schemas map[string]struct{ OneOf []json.RawMessage }
		}
	}
	must(0, json.Unmarshal([]byte(body), &doc))
	must(0, chi.Walk(s.router, func(method, path string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		if strings.HasPrefix(path, "/api/") && !strings.HasSuffix(path, ".json") && doc.Paths[path][strings.ToLower(method)] == nil {
			t.Errorf("%s %s is not in the document", method, path)
		}
		return nil
	}))
	for _, ref := range regexp.MustCompile(`"#/components/schemas/([^"]*)"`).FindAllStringSubmatch(body, -1) {
		if _, ok := doc.Components.Schemas[ref[1]]; !ok {
			t.Errorf("the schema %s is missing", ref[1])
		}
	}
	for _, name := range []string{"Spec", "Result"} {
		if got, want := len(doc.Components.Schemas[name].OneOf), len(analytics.Kinds()); got != want {
			t.Errorf("%s has %d forms, want %d", name, got, want)
		}
	}
}
