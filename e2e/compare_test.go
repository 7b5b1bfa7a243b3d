package e2e

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

func TestComparingRunsAndPairingOneThatStrayed(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("penguins.csv", sampleCSV(t, "penguins"))
	const start = `{"kind":"train","formula":"sex ~ body_mass_g + bill_depth_mm",`
	b.finishRun(start + `"models":[{"method":"glm"},{"method":"knn"}]}`)
	b.finishRun(start + `"models":[{"method":"rpart"}]}`)
	b.finishRun(start + `"models":[{"method":"lda"}],"seed":7}`)

	b.open("/runs")
	eval[bool](b, `document.querySelectorAll("[form=compare]").forEach(box => box.click()), true`)
	b.leave(func() { eval[bool](b, `document.querySelector("#compare button").click(), true`) })
	b.see("Its seed is 7")
	b.auditTabs("compare")
	b.see("knn")

	b.openTab("Leaderboard")
	b.press("Every model")
	b.see("Nearest neighbours (run 1)")
	b.press("Log loss")
	b.see("Log loss (lower is better)")
	if path := b.path(); !strings.Contains(path, "metric=log_loss") || !strings.Contains(path, "models=all") {
		t.Errorf("the view's address is %s", path)
	}

	b.follow("Rerun on the same splits")
	b.follow("Run")
	b.await(".verdict")
	b.open("/compare?run=1&run=2&run=4")
	if page := b.text("main"); !strings.Contains(page, "(run 4)") || strings.Contains(page, "Not paired") {
		t.Errorf("the rerun was not paired:\n%s", page)
	}
}
