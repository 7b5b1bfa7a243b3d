package table_test

import (
	"compress/gzip"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

// survives holds for any input: either a sound table, or an error that is meant for the user.
func survives(t *testing.T, file string) {
	tab, reading, err := read(file, table.ReadOptions{Limits: table.Limits{Bytes: 1 << 22}})
	if err != nil {
		if _, forUser := fault.As(err); !forUser {
			t.Fatalf("%q: %v", file, err)
		}
		return
	}
	names, shown := make(map[string]bool), show(tab)
	if !utf8.ValidString(shown) {
		t.Fatalf("%q gave %q", file, shown)
	}
	for _, c := range tab.Columns {
		if names[c.Name] || c.Name == "" || c.Len() != tab.Rows() {
			t.Fatalf("%q gave %q", file, shown)
		}
		names[c.Name] = true
	}
	if _, err := table.NewProfile(t.Context(), tab, reading); err != nil {
		t.Fatalf("%q: %v", file, err)
	}
}

func TestDamagedFilesNeverPanic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, file := range []string{
		towns, `{"a":[{"b":{"c":"\n"},"d":[1]}]}`, zipped(workbookParts("", oddSheet)), parquetFile(), packed(towns, gzip.NewWriter),
		lz4File(&parquet.Lz4Raw, 1), kept("shops.xls"), kept("people.sav"), kept("people.zsav"), kept("stata8.dta"), kept("stata14.dta"), kept("people.sas7bdat"),
	} {
		for range 60 {
			damaged := []byte(file)
			damaged[r.IntN(len(file))] = byte(r.IntN(256))
			survives(t, string(damaged))
			survives(t, file[:r.IntN(len(file))])
		}
	}
}

func FuzzDelimited(f *testing.F) {
	for _, seed := range []string{towns, "sep=;\r\nT\n\na;b\n\"1,5\";\"x\"\"\n\"\nTotal;3\n", "a   b\n1   x y\n2    \n", ",x\n0,1/2/24 3:04 PM\n1,($1,200.5)\n"} {
		f.Add(seed)
	}
	f.Fuzz(survives)
}

func FuzzJSON(f *testing.F) {
	for _, seed := range []string{`[{"a":1,"b":{"c":"\u00e9"}},null]`, `{"a":{"0":1},"b":{"0":[2]}}`, `{"columns":["a"],"data":[[1],[NaN]]}`} {
		f.Add(seed)
	}
	f.Fuzz(survives)
}

func FuzzSheet(f *testing.F) {
	f.Add(oddSheet)
	f.Fuzz(func(t *testing.T, sheet string) { survives(t, zipped(workbookParts("", sheet))) })
}

func FuzzParquet(f *testing.F) {
	f.Add(parquetFile())
	f.Add(lz4File(&hadoopLZ4{}, 1))
	fuzzKept(f, "berlin.parquet")
}

func fuzzKept(f *testing.F, names ...string) {
	for _, name := range names {
		f.Add(kept(name))
	}
	f.Fuzz(survives)
}

func FuzzXLS(f *testing.F)   { fuzzKept(f, "shops.xls") }
func FuzzSPSS(f *testing.F)  { fuzzKept(f, "people.sav", "people.zsav", "plain.sav") }
func FuzzStata(f *testing.F) { fuzzKept(f, "stata8.dta", "stata13.dta", "stata14.dta") }
func FuzzSAS(f *testing.F)   { fuzzKept(f, "people.sas7bdat") }

func odsFile(rows string) string {
	return zipped(map[string]string{"content.xml": `<spreadsheet><table name="a">` + rows + `</table></spreadsheet>`, "META-INF/manifest.xml": ""})
}

func FuzzODS(f *testing.F) {
	f.Add(`<table-row number-rows-repeated="2"><table-cell number-rows-spanned="3"><p>a<s c="2"/>b</p></table-cell><table-cell value-type="time" time-value="PT1H"/></table-row>` +
		`<table-row><covered-table-cell/><table-cell value-type="float" value="1" number-columns-repeated="2"><annotation/><p>01</p></table-cell></table-row>`)
	f.Fuzz(func(t *testing.T, rows string) { survives(t, odsFile(rows)) })
}

// FuzzDecode gives each input its right checksum, so that more than the checksum is tried.
func FuzzDecode(f *testing.F) {
	tab, _, _ := read(towns, table.ReadOptions{})
	seed := written(func(w io.Writer) error { return table.Encode(w, tab) })
	f.Add([]byte(seed[:len(seed)-crc32.Size]))
	f.Fuzz(func(t *testing.T, body []byte) {
		stored := string(body) + string(binary.LittleEndian.AppendUint32(nil, crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli))))
		tab, err := table.Decode(strings.NewReader(stored))
		if err == nil && !strings.HasPrefix(stored, written(func(w io.Writer) error { return table.Encode(w, tab) })) {
			t.Fatal("decoded a table that encodes differently")
		}
	})
}
