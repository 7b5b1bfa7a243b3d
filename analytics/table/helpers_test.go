package table_test

import (
	"archive/zip"
	"bytes"
	"context"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

func read(file string, o table.ReadOptions) (*table.Table, *table.Reading, error) {
	return table.Read(context.Background(), strings.NewReader(file), int64(len(file)), o)
}

func mustRead(t *testing.T, file string) (*table.Table, *table.Reading) {
	t.Helper()
	tab, reading, err := read(file, table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return tab, reading
}

// show writes a table as "name type: cell|cell; name type: …", with nothing for a missing value.
func show(t *table.Table) string {
	var columns []string
	for _, c := range t.Columns {
		cells := make([]string, c.Len())
		for i := range cells {
			cells[i] = c.Label(i)
		}
		columns = append(columns, c.Name+" "+string(c.Type)+": "+strings.Join(cells, "|"))
	}
	return strings.Join(columns, "; ")
}

func codes(notes []report.Note) string {
	var all []string
	for _, n := range notes {
		all = append(all, n.Code)
	}
	return strings.Join(all, " ")
}

// readCase is a file, the table that a person would see in it, and the codes of its notes.
type readCase struct {
	name, file, want, notes string
	options                 table.ReadOptions
}

func checkCases(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		tab, reading, err := read(c.file, c.options)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if show(tab) != c.want || codes(reading.Notes) != c.notes {
			t.Errorf("%s:\n got %s [%s]\nwant %s [%s]", c.name, show(tab), codes(reading.Notes), c.want, c.notes)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func written(write func(io.Writer) error) string {
	var out bytes.Buffer
	must(0, write(&out))
	return out.String()
}

func packed[W io.WriteCloser](content string, open func(io.Writer) W) string {
	return written(func(w io.Writer) error {
		packer := open(w)
		must(io.WriteString(packer, content))
		return packer.Close()
	})
}

func zipped(files map[string]string) string {
	return written(func(w io.Writer) error {
		archive := zip.NewWriter(w)
		for _, name := range slices.Sorted(maps.Keys(files)) {
			must(io.WriteString(must(archive.Create(name)), files[name]))
		}
		return archive.Close()
	})
}
