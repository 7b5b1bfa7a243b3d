package web

import (
	"fmt"
	"testing"

	"github.com/foldwise/foldwise/db"
)

func TestASavedThresholdReachesThePageTheReportAndTheNextRun(t *testing.T) {
	c := start(t, Config{}).stranger()
	run := c.run(c.upload(), classSpec)
	c.json("PATCH ~/runs/%d", `{"threshold": 0.01}`, run).want(200)
	c.do("GET /runs/%d", run).want(200, "From a chance of 1% it flags")
	c.do("GET ~/runs/%d/report", run).want(200, "From a chance of 1% it flags")
	c.do("GET ~/runs/%d/report?format=docx&sections=decide,errors", run).want(200, "word/document.xml")
	c.do("GET ~/runs/%d/report?format=pdf", run).problem(422, "html or docx")

	next := c.do("POST ~/runs/%d/rerun", run).id()
	c.await(next, db.Done).has("result.decision.threshold", "0.01")
	c.json("POST ~/runs/%d/predict", `{"rows": [{"x": 3}], "reasons": 1}`, next).has("rows.0.prediction", "true").has("rows.0.reason_1", "x")
	c.json("POST ~/runs/%d/predict?reasons=-1", `{"rows": [{"x": 3}]}`, next).problem(422, "0 or more")
	c.form(fmt.Sprintf("/runs/%d/decide", run), "missed", "-5", "false_alarm", "1").want(422, "cannot be negative")
}
