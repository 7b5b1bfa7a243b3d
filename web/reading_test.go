package web

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/db"
)

func TestChoicesSurviveANewerFile(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.file("POST ~/datasets", "a.txt", "day\tpop\tsize\tgone\n01/02/2024\t1.234\tS\t1\n03/02/2024\t2.500\tL\t2\n").want(201).id()
	const chosen = `{"decimal": "comma", "date_order": "dmy", "separator": "tab", "keep_rows": [9],
		"columns": {"size": {"levels": ["S", "L"]}, "gone": {"type": "category"}}}`
	c.json("POST ~/datasets/%d/reread", chosen, data).want(201)
	c.file(fmt.Sprintf("POST ~/datasets/%d/versions", data), "b.txt", "day|pop|size\n04/02/2024|7.000|L\n05/02/2024|8.000|S\n").
		want(201, `chosen for \"gone\" does not fit`, "about single rows and the separator or header row").
		has("profile.columns.0.min", "2024-02-04").has("profile.columns.1.min", "7000").has("profile.columns.2.levels.0.label", "S")
}

func TestTheSheetSurvivesANewerFile(t *testing.T) {
	c := start(t, Config{}).stranger()
	book := string(must(os.ReadFile("../analytics/table/testdata/shops.ods")))
	data := c.file("POST ~/datasets", "a.ods", book).want(201).id()
	c.json("POST ~/datasets/%d/reread", `{"sheet": "Old"}`, data).want(201)
	c.file(fmt.Sprintf("POST ~/datasets/%d/versions", data), "b.ods", book).want(201).has("profile.format.sheet", "Old")
}

func TestCorrectionsOnThePage(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.file("POST ~/datasets", "a.txt", "a/b\n1/x\n2/y\n").want(201).id()
	page := fmt.Sprintf("/datasets/%d/", data)
	c.form(page+"column?name=a/b", "type", "category", "level", "1/x", "level", "2/y").want(303)
	c.do("GET ~/datasets/%d", data).has("version.number", "1")
	c.form(page+"column?name=a/b", "type", "text").want(303)
	c.form(page+"reading", "separator", "/").want(303)
	c.do("GET ~/datasets/%d", data).want(200, "types_reset").has("version.number", "3").has("profile.columns.1.name", "b")
	c.form(page+"correct", "shown", "1", "keep", "1").want(409, "newer version")
}

func TestAKeptTableKeepsItsTypes(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.file("POST ~/datasets", "a.csv", "ward,size,n\n1,S,3\n2,L,4\n1,L,9\n").want(201).id()
	c.json("POST ~/datasets/%d/reread", `{"columns": {"ward": {"type": "category"}, "size": {"levels": ["S", "L"]}}}`, data).want(201)
	kept := c.do("POST ~/runs/%d/dataset", c.run(data, prepareSpec)).want(201).id()
	for _, kind := range []string{"category", "number"} {
		c.form(fmt.Sprintf("/datasets/%d/column?name=n", kept), "type", kind).want(303)
		c.do("GET ~/datasets/%d", kept).has("profile.columns.0.type", "category").has("profile.columns.1.levels.0.label", "S").has("profile.columns.2.type", kind)
	}
}

func TestAHeldFileIsItsSendersAlone(t *testing.T) {
	s := start(t, Config{})
	admin, member := s.join("admin", db.Admin), s.join("member", db.Member)
	const ragged = "name,n\nAnn,1\nBob,Paris,2\nCy,3\n"
	member.file("POST ~/datasets", "a.csv", ragged).problem(422, "Line 3 has 3 cells")
	held := member.file("POST /datasets", "a.csv", ragged).want(303).header.Get("Location")
	admin.do("GET %s", held).want(404)
	admin.form(held, "skip_ragged", "true").want(404)
	member.do("GET %s", held).want(200, "Bob,Paris,2")
	member.form(held, "header_row", "9").want(422, "past the end")
	made := member.form(held, "skip_ragged", "true").want(303).header.Get("Location")
	member.do("GET %s", made).want(200, "Bob | Paris | 2")
	member.do("GET %s", held).want(404, "Send the file again")

	for i := range 12 {
		member.file("POST /datasets", fmt.Sprintf("%d.csv", i), ragged).want(303)
	}
	if n := s.countFiles("staging"); n != 10 {
		t.Errorf("%d files are held", n)
	}
}

func TestOnlyThePagesCSVHasAByteOrderMark(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.upload()
	for route, want := range map[string]bool{"GET /datasets/%d/table": true, "GET /datasets/%d/table?raw=1": false, "GET ~/datasets/%d/table": false} {
		if body := c.do(route, data).want(200).body; strings.HasPrefix(body, "\ufeff") != want {
			t.Errorf("%s begins %.10q", route, body)
		}
	}
}
