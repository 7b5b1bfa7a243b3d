package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// debtors has a code for a missing income, two spellings of a region, and some children.
func debtors(rows int, income string) []byte {
	csv := "customer,age,region," + income + ",debt,loss\n"
	for i := range rows {
		earns, owes := 20_000+i*7919%30_000, 1000+i*613%9000
		loss := 40*float64(owes)/float64(earns) + float64(i*31%7)/10
		if i%10 == 3 {
			earns = -999
		}
		csv += fmt.Sprintf("C%03d,%d,%s,%d,%d,%.2f\n", i, 10+i*7%50, []string{"North", "South", "North", "South", "N."}[i%5], earns, owes, loss)
	}
	return []byte(csv)
}

func (b *browser) addFile(name string, contents []byte) {
	b.t.Helper()
	b.open("/")
	b.leave(func() { b.upload(name, contents) })
}

func TestShapingByClicking(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addFile("debtors.csv", debtors(100, "income"))
	b.addFile("regions.csv", []byte("region,offices\nNorth,3\nSouth,8\n"))
	b.open("/datasets/1/shape")
	b.audit("shape-empty")

	b.press("Mark as missing")
	b.press("-999")
	b.see("Blanked 10 cells")
	b.press("Done")

	b.press("Recode")
	b.choose("Column", "region")
	b.audit("shape-recode")
	b.press("Merge “N.” into “North”")
	b.press("Done")

	b.press("New column")
	b.fill("Name", "burden")
	b.choose("Column", "debt")
	b.choose("Second column", "income")
	b.see("Compute burden as debt / income.")
	b.press("Done")

	b.press("Filter")
	b.choose("Column", "age")
	b.choose("Test", "is at least")
	b.fill("Value", "18")
	b.see("100 → 84 rows")
	b.audit("shape-filter")
	b.press("Done")

	b.press("Join")
	b.choose("The other dataset", "regions")
	b.see("84 rows, 8 columns")
	b.press("Done")

	// A step in the wrong place is named, and the address keeps the unsaved steps.
	b.press("Remove step 2")
	b.see("has no match for 1 key")
	b.press("Recode")
	b.choose("Column", "region")
	b.press("Merge “N.” into “North”")
	b.press("Done")
	b.press("Move step 5 up")
	b.see("In region, change N. to North.")
	b.leave(func() { eval[bool](b, "location.reload(), true") })
	if strings.Contains(b.text(".applied"), "has no match") {
		t.Error("the join still comes before the recoding")
	}
	b.follow("Save as the next version")
	b.see("after 5 shaping steps")
	b.audit("shape-saved")
	b.press("Edit step 3")
	if got := b.value("Value"); got != "18" {
		t.Errorf("the saved filter opens with the value %q", got)
	}

	b.open("/datasets/1/reading")
	b.press("Replace the file")
	b.leave(func() { b.upload("debtors.csv", debtors(150, "income")) })
	b.see("126 rows")
	b.open("/datasets/1/reading")
	b.press("Replace the file")
	b.leave(func() { b.upload("debtors.csv", debtors(150, "earnings")) })
	b.see(`Shaping step 2 (derive): The table has no column named "income"`)
	b.open("/datasets/1/shape")
	b.press("Edit step 2")
	b.fill("Expression", "debt / earnings")
	b.see("126 rows, 8 columns")
	b.follow("Save as the next version")

	b.open(`/datasets/1/new/train?spec={"formula":"loss~burden%2Boffices","models":[{"method":"lm"}]}`)
	b.follow("Run")
	b.follow("Predict")
	b.see(`new rows must bring its offices`)
	b.fill("earnings", "40000")
	b.fill("age", "12")
	b.see("learned only from rows where age >= 18")
	b.audit("shape-predict")
}

func TestASurveyIsScoredAndSummedUp(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	survey := "who,day,q1,q2,via\n"
	for i := range 12 {
		answers := []string{"Disagree", "Neutral", "Agree"}
		survey += fmt.Sprintf("p%d,2025-0%d-15,%s,%s,%s\n", i%4, 1+i%3, answers[i%3], answers[2-i/2%3], []string{"web;post", "web"}[i%2])
	}
	b.addFile("survey.csv", []byte(survey))
	b.open("/datasets/1/shape")

	b.press("Survey scale")
	b.press("q1")
	b.press("q2")
	b.see("from Disagree to Agree")
	b.see("Cronbach's α is")
	b.audit("shape-scale")
	b.press("Done")
	b.press("Split")
	b.choose("Column", "via")
	b.see("via_post")
	b.press("Done")
	b.press("Summarise")
	b.choose("One row for each", "day")
	b.choose("Grouped by", "Month")
	b.choose("Summary", "Mean")
	b.choose("Of", "score")
	b.see("Make one row for each month of day, with mean_score")
	b.audit("shape-summarise")
	b.press("Done")
	b.follow("Save as a new dataset")
	b.see("survey (shaped)")
	b.see("12 → 3 rows")
}

func TestCleaningStepsAreCarriedIntoAPrediction(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addFile("debtors.csv", []byte(strings.ReplaceAll(string(debtors(60, "income")), "-999", "")))
	b.open("/datasets/1/new/prepare")
	b.press("Principal components")
	b.see("which “Principal components” cannot take. Add a step that fills them, such as “Fill missing values with the median”.")
	b.press("Fill missing values with the median")
	b.see("No column to predict is named")
	b.choose("Column that will be predicted", "loss")
	b.audit("prepare-outcome")
	b.follow("Run")
	b.follow("Predict with these steps")
	if got := b.value("Formula"); got != "loss ~ ." || !strings.Contains(eval[string](b, "location.search"), "pca") {
		t.Errorf("the form has the formula %q, at %s", got, b.path())
	}
}

func TestFreeTextIsTickedAndItsWordsAreShown(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	csv := "message,size,team\n"
	for i := range 200 {
		size := 10 + i*7%13
		if i%40 == 0 {
			size = -999
		}
		csv += fmt.Sprintf("please help with the %s on order %d today,%d,%s\n", []string{"refund", "crash"}[i%2], i*37, size, []string{"billing", "technical"}[i%2])
	}
	b.addFile("tickets.csv", []byte(csv))
	b.open("/datasets/1/new/train?outcome=team")
	if got := b.value("Formula"); got != "team ~ . + text(message)" {
		t.Errorf("the formula is %q", got)
	}
	b.open(`/datasets/1/new/train?spec={"formula":"team~size%2Btext(message)","models":[{"method":"glmnet"}]}`)
	b.press("Treat it as missing")
	b.see("Treat -999 as missing in size.")
	b.audit("text-form")
	b.follow("Run")
	b.see("Shaping steps")
	b.open("/runs/1/importance")
	b.see("Telling words in")
	b.audit("text-words")
}
