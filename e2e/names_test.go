package e2e

import (
	"bytes"
	"encoding/csv"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// Names that would break a page, a formula or a chart's template if they were not kept as text.
var (
	awkwardColumns = []string{
		`<img src=x onerror=alert(1)>`, `</script><b>bold</b>`, "it's \"so\" `odd` ~ a|b", "{b} {{c}}", "🐧 größe", strings.Repeat("long", 50),
	}
	awkwardLevels = []string{`<i>yes</i>`, `"no" {a} & 🙂`}
)

// awkwardTable has two classes in its first column, which its second predicts fairly well.
func awkwardTable() []byte {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	_ = w.Write(awkwardColumns)
	random := rand.New(rand.NewPCG(1, 2))
	for row := range 80 {
		number := func(mean int) string { return strconv.FormatFloat(float64(mean)+random.NormFloat64(), 'f', 2, 64) }
		_ = w.Write([]string{awkwardLevels[row%2], number(row % 2), number(0), awkwardLevels[random.IntN(2)], number(0), number(0)})
	}
	w.Flush()
	return out.Bytes()
}

// seeAsText checks that the names show as they are, and that none of them became an element.
func (b *browser) seeAsText(names ...string) {
	b.t.Helper()
	for _, name := range names {
		b.see(name)
	}
	if eval[bool](b, `Boolean(document.querySelector("main :is(b, i, img[src=x])"))`) {
		b.t.Errorf("%s made markup of a name", b.path())
	}
}

func TestAwkwardNamesStayText(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("🐧 {b} & 'co'.csv", awkwardTable())
	b.seeAsText(awkwardColumns...)
	b.audit("awkward-dataset")
	b.press("Rows")
	b.await(".preview")
	b.seeAsText(awkwardLevels...)

	b.choose("Which column", awkwardColumns[0])
	b.follow("Adjust first")
	b.choose("Event class", awkwardLevels[0])
	b.press(awkwardColumns[2])
	b.press("Quick")
	b.fill("Name", awkwardColumns[1]+awkwardColumns[5][:150])
	b.await("#cost")
	b.seeAsText(awkwardColumns[1:]...)
	b.audit("awkward-form")
	b.follow("Run")
	b.await(".verdict")
	b.seeAsText(awkwardColumns[1], awkwardLevels[0])
	b.audit("awkward-run")

	b.follow("Predict")
	if strings.Contains(b.text("#what-if"), awkwardColumns[2]) {
		t.Error("the column that was unticked is in the model")
	}
	b.follow("Load")
	b.seeAsText(awkwardColumns[0], awkwardColumns[1], awkwardColumns[5], awkwardLevels[1], "values of row 1")
	b.audit("awkward-predict")
	b.open("/runs")
	b.seeAsText(awkwardColumns[1], "🐧 {b} & 'co'")
	b.audit("awkward-history")
}
