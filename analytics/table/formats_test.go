package table_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/foldwise/foldwise/analytics/table"
)

// workbookParts is a workbook written by hand from ECMA-376, with what libraries seldom write.
func workbookParts(properties, sheet string) map[string]string {
	const kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	return map[string]string{
		"_rels/.rels":     `<Relationships/>`,
		"xl/workbook.xml": `<workbook xmlns:r="` + kinds + `"><workbookPr ` + properties + `/><sheets><sheet name="Data" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="` + kinds + `/worksheet" Target="/xl/s.xml"/>` +
			`<Relationship Id="b" Type="` + kinds + `/styles" Target="f.xml"/><Relationship Id="c" Type="` + kinds + `/sharedStrings" Target="t.xml"/></Relationships>`,
		"xl/f.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/><numFmt numFmtId="165" formatCode="0.0 &quot;days&quot;;[Red]0"/></numFmts>` +
			`<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="20"/></cellXfs></styleSheet>`,
		"xl/t.xml": `<sst><si><r><t>ri</t></r><r><t>ch</t></r><rPh><t>guide</t></rPh></si></sst>`,
		"xl/s.xml": `<worksheet>` + sheet + `</worksheet>`,
	}
}

const oddSheet = `<sheetData><row><c t="s"><v>0</v></c><c t="str"><f>A1</f><v>when</v></c><c t="inlineStr"><is><t>zip_x0020_code</t></is></c><c t="str"><v>k</v></c></row>
<row><c s="3"><v>1.234</v></c><c s="1"><v>45292.5</v></c><c s="2"><v>501</v></c><c t="b"><v>1</v></c></row>
<row r="5"><c r="A5" t="e"><v>#DIV/0!</v></c><c r="C5" s="2"><v>90210</v></c></row>
<row><c><f>1+1</f><v>2</v></c><c><f>NOW()</f></c><c r="D6" s="4"><v>0.25</v></c></row></sheetData><mergeCells><mergeCell ref="D2:D5"/></mergeCells>`

func TestWorkbookCells(t *testing.T) {
	want := func(day string) string {
		return "rich number: 1.234||2; when date: " + day + "T12:00:00||; zip code category: 00501|90210|; k category: TRUE|TRUE|06:00:00"
	}
	const notes = "formulas_without_values codes"
	checkCases(t, []readCase{
		{"from 1900", zipped(workbookParts("", oddSheet)), want("2024-01-01"), notes, table.ReadOptions{Decimal: "comma"}},
		{"from 1904", zipped(workbookParts(`date1904="1"`, oddSheet)), want("2028-01-02"), notes, table.ReadOptions{}},
	})
}

func TestSheets(t *testing.T) {
	book := excelize.NewFile()
	must(book.NewSheet("Data"))
	must(0, book.SetCellValue("Sheet1", "A1", "Read me"))
	must(0, book.SetCellValue("Sheet1", "A2", "first"))
	must(0, book.SetSheetRow("Data", "B3", &[]any{"day", "n"}))
	must(0, book.SetSheetRow("Data", "B4", &[]any{time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC), 0.1}))
	file := written(func(w io.Writer) error { return book.Write(w) })
	checkCases(t, []readCase{
		{name: "past the cover", file: file, want: "day date: 2024-02-29; n number: 0.1", notes: "sheet"},
		{name: "chosen", file: file, want: "Read me category: first", options: table.ReadOptions{Sheet: "Sheet1"}},
		{name: "in a zip", file: zipped(map[string]string{"a.csv": towns, "b.csv": "x\n1\n"}), want: "x number: 1", options: table.ReadOptions{Sheet: "b.csv"}},
	})
}

// excelize is the independent reader of what we write.
func TestWrittenWorkbook(t *testing.T) {
	tab, _ := mustRead(t, "k,n,d\n=1+1,0.5,2024-02-29\n<a>,,1850-01-01\n")
	book := must(excelize.OpenReader(strings.NewReader(written(func(w io.Writer) error { return table.WriteXLSX(w, tab) }))))
	if got := fmt.Sprintf("%q", must(book.GetRows("Data"))); got != `[["k" "n" "d"] ["=1+1" "0.5" "2024-02-29"] ["<a>" "" "1850-01-01"]]` {
		t.Errorf("got %s", got)
	}
	if formula := must(book.GetCellFormula("Data", "A2")); formula != "" {
		t.Errorf("text became the formula %s", formula)
	}
}

func parquetFile() string {
	type place struct {
		City string `parquet:"city"`
	}
	type record struct {
		Small float32   `parquet:"small"`
		Count *int64    `parquet:"count"`
		Price int64     `parquet:"price,decimal(2:12)"`
		Day   int32     `parquet:"day,date"`
		At    time.Time `parquet:"at,timestamp(microsecond)"`
		Place place     `parquet:"place"`
		Tags  []int32   `parquet:"tags,list"`
	}
	at := time.Date(1969, 7, 20, 20, 17, 40, 0, time.UTC)
	return written(func(w io.Writer) error {
		return parquet.Write(w, []record{{0.1, new(int64(7)), -1999, 19723, at, place{"Köln"}, []int32{1, 2}}, {2, nil, 5, 0, at, place{"Bern"}, nil}})
	})
}

func TestParquet(t *testing.T) {
	checkCases(t, []readCase{{
		name: "types", file: parquetFile(),
		want: "small number: 0.1|2; count number: 7|; price number: -19.99|0.05; day date: 2024-01-01|1970-01-01; " +
			"at date: 1969-07-20T20:17:40|1969-07-20T20:17:40; place.city category: Köln|Bern; tags category: 1, 2|",
	}})
}
