package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/foldwise/foldwise/web"
)

func TestEveryRowOfAFileIsAccountedFor(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.tolerate("status of 422")
	b.open("/")
	const rows = "Ann,N/A,10\nBob,yes,12\nCy,no,9\nDi,Paris, France,7\nEd,no,4\n"
	b.upload("people.csv", []byte("Staff, 2024\nname,smoker,amount\n"+rows+"Total,,35\n"))
	b.see("Line 6 has 4 cells")
	b.see("Di,Paris, France,7")
	b.audit("unread")
	b.follow("Read it again")
	b.see("Line 6 has 4 cells")
	b.press("Leave out rows with more cells")
	b.follow("Read it again")
	b.see("4 rows, 3 columns")

	b.press("See the 3 rows")
	b.see("Total or note under the table")
	b.audit("left-out")
	b.follow("Keep as a label")
	b.see("N/A, no and yes")
	b.press("How it was read")
	b.see("Staff, 2024")
	b.audit("reading-left-out")
	b.until(`(document.querySelector("[name=keep][value='8']").click(), true)`)
	b.see("5 rows, 3 columns")
	b.see("N/A, no and yes")

	file, err := os.ReadFile("../analytics/table/testdata/people.sav")
	b.must(err)
	b.open("/")
	b.upload("people.sav", file)
	b.see("How do you feel?")
	b.see("Low and High")
	b.audit("spss")
}

func TestNewRowsOnASecondSheet(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, startSite(t, "", web.Config{}))
	b.open("/")
	b.upload("sales.csv", []byte("shop,discount,sales\n"+strings.Repeat("North,10,41\nSouth,20,19\nNorth,30,82\nSouth,40,49\nNorth,50,61\n", 8)))
	b.choose("Which column", "sales")
	b.follow("Adjust first")
	b.press("Quick")
	b.follow("Run")
	b.await(".verdict")
	b.follow("Predict")

	book := excelize.NewFile()
	_, err := book.NewSheet("New")
	b.must(err)
	b.must(book.SetSheetRow("Sheet1", "A1", &[]string{"year", "staff", "rent", "tax", "area"}))
	b.must(book.SetSheetRow("Sheet1", "A2", &[]int{2023, 4, 900, 80, 120}))
	for cell, row := range map[string][]string{"A1": {"shop", "discount"}, "A2": {"North", "20"}, "A3": {"South", "30%"}, "A4": {"Total", "50"}} {
		b.must(book.SetSheetRow("New", cell, &row))
	}
	file, err := book.WriteToBuffer()
	b.must(err)
	b.upload("new.xlsx", file.Bytes())
	b.see("The new rows lack")
	b.audit("answers-refused")
	b.choose("Sheet", "New")
	b.follow("Read it again")
	b.see(`"30%" in "discount" was taken as 30`)
	if counts := strings.Fields(b.text(".figures")); strings.Join(counts, " ") != "Rows read 3 Rows answered 3 With a note 2" {
		t.Errorf("the page counts %q", counts)
	}
	b.audit("answers-sheet")
	b.press("Download for Excel")
	answers, err := excelize.OpenFile(b.downloaded("new predictions.xlsx"))
	b.must(err)
	if got, _ := answers.GetRows("Data"); len(got) != 4 || got[3][0] != "Total" {
		t.Errorf("the download holds %q", got)
	}
}
