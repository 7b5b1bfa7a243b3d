package table_test

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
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
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Excel workbook is damaged"}, {"%PDF-1.7\n", "PDF"}, {"\x89PNG\r\n", "image"},
		{"<!DOCTYPE html><table>", "web page"}, {"\x01\x02\x03\x04\x05", "binary"},
		{zipped(map[string]string{"word/document.xml": ""}), "Word"},
		{zipped(map[string]string{"content.xml": "<a><text/></a>", "META-INF/manifest.xml": ""}), "OpenDocument text"},
		{odsFile(`<table-row number-rows-repeated="1000000"><table-cell number-columns-repeated="90"><p>x</p></table-cell></table-row>`), "--max-upload"},
		{workbook[:len(workbook)-30], "damaged"}, {parquetFile()[:200], "Parquet file is damaged"},
		{zipped(workbookParts("", oddSheet[:300])), "workbook is damaged"},
		{packed(towns, gzip.NewWriter)[:40], "gzip file is damaged"},
		{"[{\"a\":1},\n{\"a\":oops}]", "line 2"}, {`[{"a":1},{"a"`, "ends too soon"},
		{bomb, "--max-upload"}, {packed(bomb, gzip.NewWriter), "--max-upload"},
		{zipped(map[string]string{"a.csv": bomb}), "--max-upload"}, {zipped(workbookParts("", bomb)), "--max-upload"},
		{strings.Repeat("a,", 90) + "a\n" + strings.Repeat("1,2\n", 1000), "mostly empty"},
		{strings.Repeat("a,", 200) + "\n1", "--max-columns"},
		{zipped(workbookParts("", `<row><c r="XFD1"><v>1</v></c></row>`)), "--max-columns"},
		{zipped(workbookParts("", `<row><c><v>`+strings.Repeat(long, 100))), "--max-cell"},
		{"a,b\n1," + long, "--max-cell"}, {"a,b\n1,\"" + long + "\n2,3", "line 2 is never closed"}, {`[{"a":"` + long + `"}]`, "--max-cell"},
		{strings.Repeat("[", 1000), "--max-nesting"}, {strings.Repeat(`{"a":`, 1000), "--max-nesting"},
	} {
		_, _, err := read(c.file, table.ReadOptions{Limits: table.Limits{Bytes: 1 << 20, Columns: 100, CellBytes: 1000}})
		if _, forUser := fault.As(err); !forUser || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30q: got %v, want %s", c.file, err, c.want)
		}
	}
}

// tally counts the bytes that are read.
type tally struct {
	io.ReaderAt
	bytes int
}

func (t *tally) ReadAt(p []byte, at int64) (int, error) {
	t.bytes += len(p)
	return t.ReaderAt.ReadAt(p, at)
}

func TestALimitBrokenAtTheStartSparesReadingTheRest(t *testing.T) {
	const size = 32 << 20
	for _, c := range []struct{ start, rest, want string }{
		{"a", ",", "--max-columns"}, {"[[", "1,", "--max-columns"}, {"[", "[", "--max-nesting"},
		{`[{"a":"`, "x", "--max-cell"}, {"{", `"a":[1],`, "--max-columns"},
	} {
		file := c.start + strings.Repeat(c.rest, size/len(c.rest))
		src := &tally{ReaderAt: strings.NewReader(file)}
		_, _, err := table.Read(t.Context(), src, int64(len(file)), table.ReadOptions{})
		if err == nil || !strings.Contains(err.Error(), c.want) || src.bytes > size/2 {
			t.Errorf("%.12s: got %v after %d bytes, want %s", file, err, src.bytes, c.want)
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
