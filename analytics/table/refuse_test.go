package table_test

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

func TestRefusals(t *testing.T) {
	long, workbook := strings.Repeat("x", 2000), zipped(workbookParts("", oddSheet))
	bomb := "a\n" + strings.Repeat("1\n", 1<<20)
	for _, c := range []struct{ file, want string }{
		{"", "empty"}, {"\ufeff \n\n", "empty"}, {"a,b\n", "empty"}, {"[]", "empty"}, {"{}", "empty"},
		{"a,b\n1,2\n\"x\ny\",3\n4,5,6\n7,8\n", "Line 5 has 3 cells"},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"}, {"%PDF-1.7\n", "PDF"}, {"\x89PNG\r\n", "image"},
		{"<!DOCTYPE html><table>", "web page"}, {"\x01\x02\x03\x04\x05", "binary"},
		{zipped(map[string]string{"word/document.xml": ""}), "Word"},
		{workbook[:len(workbook)-30], "damaged"}, {parquetFile()[:200], "Parquet file is damaged"},
		{zipped(workbookParts("", oddSheet[:300])), "workbook is damaged"},
		{packed(towns, gzip.NewWriter)[:40], "gzip file is damaged"},
		{"[{\"a\":1},\n{\"a\":oops}]", "line 2"}, {`[{"a":1},{"a"`, "ends too soon"},
		{bomb, "--max-upload"}, {packed(bomb, gzip.NewWriter), "--max-upload"},
		{zipped(map[string]string{"a.csv": bomb}), "--max-upload"}, {zipped(workbookParts("", bomb)), "--max-upload"},
		{strings.Repeat("a,", 90) + "a\n" + strings.Repeat("1,2\n", 1000), "mostly empty"},
		{strings.Repeat("a,", 200) + "\n1", "--max-columns"},
		{zipped(workbookParts("", `<row><c r="XFD1"><v>1</v></c></row>`)), "--max-columns"},
		{"a,b\n1," + long, "--max-cell"}, {"a,b\n1,\"" + long + "\n2,3", "line 2 is never closed"}, {`[{"a":"` + long + `"}]`, "--max-cell"},
		{strings.Repeat("[", 1000), "--max-nesting"}, {strings.Repeat(`{"a":`, 1000), "--max-nesting"},
	} {
		_, _, err := read(c.file, table.ReadOptions{Limits: table.Limits{Bytes: 1 << 20, Columns: 100, CellBytes: 1000}})
		if _, forUser := fault.As(err); !forUser || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30q: got %v, want %s", c.file, err, c.want)
		}
	}
}

func TestBadOptionsNameTheirField(t *testing.T) {
	for field, o := range map[string]table.ReadOptions{
		"separator": {Separator: "ab"}, "encoding": {Encoding: "klingon"}, "decimal": {Decimal: "x"},
		"date_order": {DateOrder: "dym"}, "header_row": {HeaderRow: 99},
	} {
		_, _, err := read(towns, o)
		if e, ok := fault.As(err); !ok || e.Field != field {
			t.Errorf("%s: got %v", field, err)
		}
	}
	for _, choice := range table.Choices("encoding") {
		if _, _, err := read(towns, table.ReadOptions{Encoding: choice.Value}); err != nil && strings.Contains(err.Error(), "encoding") {
			t.Error(err)
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, file := range []string{towns, packed(towns, gzip.NewWriter), `[{"a":1}]`, zipped(workbookParts("", oddSheet)), parquetFile()} {
		if _, _, err := table.Read(ctx, strings.NewReader(file), int64(len(file)), table.ReadOptions{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%.10q: got %v", file, err)
		}
	}
}

// survives holds for any input: either a sound table, or an error that is meant for the user.
func survives(t *testing.T, file string) {
	tab, reading, err := read(file, table.ReadOptions{Limits: table.Limits{Bytes: 1 << 22}})
	if err != nil {
		if _, forUser := fault.As(err); !forUser {
			t.Fatalf("%q: %v", file, err)
		}
		return
	}
	names := make(map[string]bool)
	for _, c := range tab.Columns {
		if names[c.Name] || c.Name == "" || c.Len() != tab.Rows() || show(tab) != strings.ToValidUTF8(show(tab), "") {
			t.Fatalf("%q gave %q", file, show(tab))
		}
		names[c.Name] = true
	}
	if _, err := table.NewProfile(t.Context(), tab, reading); err != nil {
		t.Fatalf("%q: %v", file, err)
	}
}

func TestDamagedFilesNeverPanic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, file := range []string{towns, `{"a":[{"b":{"c":"\n"},"d":[1]}]}`, zipped(workbookParts("", oddSheet)), parquetFile(), packed(towns, gzip.NewWriter)} {
		for range 120 {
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

func FuzzDecode(f *testing.F) {
	tab, _, _ := read(towns, table.ReadOptions{})
	f.Add(written(func(w io.Writer) error { return table.Encode(w, tab) }))
	f.Fuzz(func(t *testing.T, stored string) {
		tab, err := table.Decode(strings.NewReader(stored))
		if err == nil && !strings.HasPrefix(stored, written(func(w io.Writer) error { return table.Encode(w, tab) })) {
			t.Fatal("decoded a table that encodes differently")
		}
	})
}
