package web

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/db"
)

func TestAMatchAndItsSamplesCanBeDownloadedAndKept(t *testing.T) {
	c := start(t, Config{}).stranger()
	data := c.upload()
	run := c.run(data, `{"kind": "match", "formula": "big ~ x", "samples": 3, "matching": {"replace": true}}`)
	result := c.await(run, db.Done)
	result.want(200, `"name":"Matched groups of big in `)
	c.json("POST ~/runs", fmt.Sprintf(`{"dataset": %d, "spec": {"kind": "match", "formula": "big ~ x", "outcome": "y"}}`, data)).want(202, `"name":"Effect of big on y in `)
	rows := must(strconv.Atoi(result.text("result.matched.treated"))) + must(strconv.Atoi(result.text("result.matched.control")))
	for _, route := range []string{"GET ~/runs/%d/matched", "GET ~/runs/%d/matched?sample=3", "GET /runs/%d/matched?sample=1"} {
		if csv := c.do(route, run).want(200).body; !strings.HasPrefix(strings.TrimPrefix(csv, "\ufeff"), "x,y,big\n") || strings.Count(csv, "\n") != rows+1 {
			t.Errorf("%s gave %q, want %d rows", route, csv, rows)
		}
	}
	c.do("POST ~/runs/%d/matched/dataset?sample=2", run).want(201, "sample 2 of run").has("profile.rows", strconv.Itoa(rows))
	c.do("POST /runs/%d/matched/dataset", run).want(303)
	c.do("GET ~/runs/%d/matched?sample=4", run).problem(422, "no sample 4")
	c.do("GET ~/runs/%d/matched?sample=two", run).problem(422, "not a sample's number")
	c.do("GET ~/runs/%d/matched", c.run(data, prepareSpec)).problem(404, "no matched rows")
}
