package e2e

import (
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/foldwise/foldwise/web"
)

func TestARareEventLeadsToADecisionReasonsAndAReport(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "/lab", web.Config{}))
	b.addData("churn.csv", sampleCSV(t, "churn"))
	b.finishRun(`{"kind":"train","formula":"churn ~ total_day_minutes + international_plan + number_customer_service_calls","models":[{"method":"glm"}],
		"resampling":{"number":3},"sampling":"down","calibrate":true,"segments":["voice_mail_plan"],"row_name":"customer","event_name":"who left"}`)
	b.see("Only 14% of rows")
	b.openTab("Decide")
	b.fill("Cost of a missed case", "500")
	b.fill("Cost of a false alarm", "60")
	b.follow("Run again with this decision")
	b.see("What the decision is worth")
	b.see("of the customers who left, which saves")
	b.audit("decided")
	b.openTab("Segments")
	b.audit("segments")
	b.openTab("Calibration")
	b.see("Before calibrating")

	b.follow("Report")
	b.press("Appendix")
	b.see("To repeat the run")
	b.audit("brief")
	b.press("Download for Word")
	b.downloaded("*.docx")
	b.follow("Present")
	b.see("1 of ")
	run(b, chromedp.KeyEvent(kb.ArrowRight))
	b.see("2 of ")
	b.audit("present")
	b.follow("Leave")

	b.follow("← ")
	b.follow("Predict")
	b.see("as the run's decision has it")
	b.press("Options")
	b.choose("Reasons for each row", "The top three")
	b.leave(func() {
		b.upload("new.csv", []byte("total_day_minutes,international_plan,number_customer_service_calls\n180,yes,1\n"))
	})
	b.press("Download as CSV")
	rows := b.readCSV(b.downloaded("*.csv"))
	cell := func(column string) string { return rows[1][max(0, slices.Index(rows[0], column))] }
	if cell("prediction") != "yes" || cell("reason_1") != "international_plan" || cell("reason_1_value") != "yes" {
		t.Errorf("the answer is %v", rows)
	}
}
