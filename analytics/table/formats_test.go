package table_test

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/compress/lz4"
	parquetformat "github.com/parquet-go/parquet-go/format"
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

func TestWorkbooksFromLibreOffice(t *testing.T) {
	const want = "region category: Süd|Süd|Nord; zip category: 00501|90210|02134; opened date: 1850-01-01|2024-02-29T12:00:00|1999-12-31; " +
		"worked number: 7.5|36.25|0.75; price number: 1.1|-7|123456.789; twice number: 2.2||246913.578; large category: FALSE|FALSE|TRUE; name category: ab|東京  east|c"
	for _, kind := range []string{"ods", "xls", "xlsx"} {
		file := kept("shops." + kind)
		checkCases(t, []readCase{
			{name: kind, file: file, want: want, notes: "sheet title_rows codes times"},
			{name: kind, file: file, want: "x number: 1" + strings.Repeat("|1", 39) + "; y number: 1" + strings.Repeat("|1", 39), options: table.ReadOptions{Sheet: "Old"}},
		})
		if _, reading := mustRead(t, file); fmt.Sprintln(reading.Format.Kind, reading.Format.Sheets, reading.Format.HeaderRow) != kind+" [Cover Old Läden] 4\n" {
			t.Errorf("%s: %+v", kind, reading.Format)
		}
	}
}

func TestWorkbooksFromOtherPrograms(t *testing.T) {
	const head = `<sheetData><row><c t="str"><v>k</v></c><c t="str"><v>n</v></c></row>`
	const zeros = head + `<row><c><v>1</v></c><c><f>A2</f><v>0</v></c></row><row><c><v>2</v></c><c><f>A3</f><v>0</v></c></row></sheetData>`
	moved := map[string]string{"_rels/.rels": `<Relationships><Relationship Type="a/officeDocument" Target="/workbook.xml"/></Relationships>`}
	for name, part := range workbookParts("", head+`<row><c><v>1</v></c><c><v>2</v></c></row></sheetData>`) {
		if name, found := strings.CutPrefix(name, "xl/"); found {
			moved[name] = strings.ReplaceAll(part, "/xl/", "")
		}
	}
	checkCases(t, []readCase{
		{name: "placeholders", file: zipped(workbookParts(`/><calcPr fullCalcOnLoad="1"`, zeros)), want: "k number: 1|2; n number: |", notes: "formulas_without_values"},
		{name: "doubtful zeros", file: zipped(workbookParts("", zeros)), want: "k number: 1|2; n number: 0|0", notes: "formulas_without_values"},
		{name: "true zeros", file: zipped(workbookParts(`/><fileVersion appName="Calc"`, zeros)), want: "k number: 1|2; n number: 0|0"},
		{name: "parts elsewhere", file: zipped(moved), want: "k number: 1; n number: 2"},
		{
			name: "spellings", want: "k category: 1.1|0.07|none yet|a|b; n category: 00501|00501|00501|00501|00007", notes: "codes",
			file: zipped(workbookParts("", head+`<row><c><v>1.1000000000000001</v></c><c s="2"><v>501.0</v></c></row><row><c><v>7.0000000000000007E-2</v></c><c s="2"><v>501</v></c></row>`+
				`<row><c t="str"><v>none yet</v></c><c s="2"><v>5.01E2</v></c></row><row><c t="str"><v>a</v></c><c s="2"><v>501</v></c></row><row><c t="str"><v>b</v></c><c s="2"><v>7</v></c></row></sheetData>`)),
		},
	})
}

func TestEchoedDatesAndTimesGoBackAsSuch(t *testing.T) {
	input := must(readNew(kept("shops.xlsx"), []table.Field{{Name: "price", Type: table.Number}}))[0].Input
	book := must(excelize.OpenReader(strings.NewReader(written(func(w io.Writer) error { return table.WriteXLSX(w, input) }))))
	if got := must(book.GetRows("Data", excelize.Options{RawCellValue: true}))[2][1:4]; fmt.Sprint(got) != "[90210 45351.5 1.5104166666666667]" {
		t.Errorf("got %q", got)
	}
}

// hadoopLZ4 writes the older codec: each block follows its two sizes.
type hadoopLZ4 struct{ lz4.Codec }

func (*hadoopLZ4) CompressionCodec() parquetformat.CompressionCodec { return parquetformat.Lz4 }

func (c *hadoopLZ4) Encode(dst, src []byte) ([]byte, error) {
	block, err := c.Codec.Encode(nil, src)
	return append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(dst[:0], uint32(len(src))), uint32(len(block))), block...), err
}

func lz4File(codec compress.Codec, pageVersion int) string {
	type record struct {
		K string   `parquet:"k,dict"`
		N *int64   `parquet:"n"`
		T [12]byte `parquet:"t,interval"`
	}
	return written(func(w io.Writer) error {
		// The intervals are a day and 1,800,000 ms, and two months.
		records := []record{{"a", new(int64(7)), [12]byte{4: 1, 8: 0x40, 9: 0x77, 10: 0x1b}}, {"b", nil, [12]byte{0: 2}}}
		return parquet.Write(w, records, parquet.Compression(codec), parquet.DataPageVersion(pageVersion))
	})
}

// The kept files are made-up tables that pyarrow wrote, and the values are those that it reads.
func TestParquetBeyondTheLibrary(t *testing.T) {
	const want = "k category: a|b; n number: 7|; t number: 24.5|1461"
	checkCases(t, []readCase{
		{name: "Hadoop's LZ4", file: lz4File(&hadoopLZ4{}, 1), want: want, notes: "times"},
		{name: "raw LZ4", file: lz4File(&parquet.Lz4Raw, 2), want: want, notes: "times"},
	})
	if tab, _ := mustRead(t, kept("berlin.parquet")); tab.Columns[0].Label(0) != "2024-01-01" {
		t.Errorf("midnight in Berlin became %s", tab.Columns[0].Label(0))
	}
	type visit struct {
		At time.Time `parquet:"at"`
	}
	fromPandas := written(func(w io.Writer) error {
		zone := parquet.KeyValueMetadata("pandas", `{"columns": [{"name": "at", "metadata": {"timezone": "Asia/Tokyo"}}]}`)
		return parquet.Write(w, []visit{{time.Date(2023, 12, 31, 15, 0, 0, 0, time.UTC)}}, zone)
	})
	checkCases(t, []readCase{{name: "a zone from pandas", file: fromPandas, want: "at date: 2024-01-01"}})
	if tab, _ := mustRead(t, kept("empty_group.parquet")); tab.Rows() != 80 {
		t.Errorf("%d rows around an empty group", tab.Rows())
	}
	tab, reading := mustRead(t, kept("half_floats.parquet"))
	if mean := must(table.NewProfile(t.Context(), tab, reading)).Columns[0].Mean; !(mean > 1.707 && mean < 1.709) {
		t.Errorf("half floats with the mean %v", mean)
	}
}
