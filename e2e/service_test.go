package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// homes simulates sales, with the area multiplied by unit.
func homes(seed uint64, rows int, unit float64) []byte {
	random := rand.New(rand.NewPCG(seed, 0))
	var csv strings.Builder
	csv.WriteString("listing,area,district,price\n")
	for i := range rows {
		area, district := 40+100*random.Float64(), random.IntN(3)
		price := 50 + 3*area + 40*float64(district) + 25*random.NormFloat64()
		fmt.Fprintf(&csv, "L%d-%d,%.0f,%s,%.0f\n", seed, i, area*unit, []string{"North", "Harbour", "Old town"}[district], price)
	}
	return []byte(csv.String())
}

func TestFromARunToAModelInService(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.addData("homes.csv", homes(1, 150, 1))
	b.choose("Which column", "price")
	b.follow("Run")
	b.await(".verdict")
	run := b.path()
	b.press("More")
	b.follow("Put into service")
	b.audit("use")
	b.fill("Name", "home-price")
	b.fill("Key column", "listing")
	b.follow("Put into service")
	b.see("It has answered nothing yet")

	b.follow("Get answers")
	b.fill("area", "80")
	b.follow("Get the answer")
	b.await("#answer")
	b.audit("score")
	const squareFeet = 10.76
	for _, file := range []struct {
		rows    []byte
		finding string
	}{{homes(2, 300, 1), "Download"}, {homes(3, 300, squareFeet), "above the greatest training value"}} {
		b.leave(func() { b.upload("new.csv", file.rows) })
		b.see(file.finding)
		b.audit("score-file")
		b.follow("Send another file")
	}

	b.open("/models/home-price")
	b.leave(func() { b.upload("sold.csv", homes(2, 300, 1)) })
	b.see("300 of the file's 300 outcomes matched")
	if rows := b.text("[aria-label=Batches] td.num"); rows != "300" {
		t.Errorf("a file of 300 rows is recorded with %s", rows)
	}
	b.audit("service")
	b.follow("Retrain")
	b.see("callers need change nothing")
	b.audit("swap")
	b.follow("Put Run")
	b.follow("Go back to")
	b.follow("Models")
	b.audit("models")

	b.open(run + "/use")
	b.press("Download")
	if query, err := os.ReadFile(b.downloaded("*.sql")); err != nil || !strings.Contains(string(query), "new_rows") {
		t.Errorf("the export is %.200q, %v", query, err)
	}
}
