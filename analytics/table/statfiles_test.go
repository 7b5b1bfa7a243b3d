package table_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
)

// kept reads a file that haven or LibreOffice wrote. testdata/make.R has the tables that they were given.
func kept(name string) string { return string(must(os.ReadFile("testdata/" + name))) }

func TestFilesOfStatisticsPackages(t *testing.T) {
	const (
		plain  = "town category: Łódź|Köln|NA|; age number: 31.5||-2|1000000; visits number: 0|7||250; "
		mood   = "mood category: High|Low|High|; "
		others = "score number: 0|4|10|7; seen date: 2024-02-29|1899-05-06||1960-01-01; at date: 2024-02-29T13:05:09||1969-07-20T20:17:40|2000-01-01"
		start  = "; start number: 7.5|0.25||20"
		month  = "; month date: 1960-01-01|2024-02-01|1959-12-01|"
	)
	long := "; a_rather_long_variable_name category: " + strings.Repeat("0123456789", 70) + "|b|c|d"
	var cases []readCase
	add := func(want, notes string, names ...string) {
		for _, name := range names {
			cases = append(cases, readCase{name: name, file: kept(name), want: want, notes: notes})
		}
	}
	add(plain+mood+others+long+start+"; income number: 10|||20; plan category: Pro|Starter||Pro",
		"declared_missing declared_missing kept_labels value_labels times", "people.sav", "people.zsav", "plain.sav")
	add(plain+mood+others+long+month, "kept_labels value_labels", "stata13.dta", "stata14.dta", "stata15.dta")
	add(plain+mood+others+month, "kept_labels value_labels", "stata8.dta", "stata12.dta")
	add(plain+"mood number: 3|1|3|; "+others+long+start, "kept_labels times", "people.sas7bdat")
	checkCases(t, cases)

	for _, c := range cases {
		tab, reading := mustRead(t, c.file)
		if got := must(table.NewProfile(t.Context(), tab, reading)).Columns[1].Description; got != "Age in years" {
			t.Errorf("%s describes age as %q", c.name, got)
		}
		if mood := tab.Columns[3]; mood.Labelled() && !slices.Equal(mood.Levels, []string{"Low", "Medium", "High"}) {
			t.Errorf("%s has the levels %q", c.name, mood.Levels)
		}
	}
}

func TestValueLabelsYieldToAChosenType(t *testing.T) {
	tab, _, err := read(kept("people.sav"), table.ReadOptions{Columns: map[string]table.Override{"mood": {Type: table.Number}, "score": {Type: table.Category}}})
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(show(&table.Table{Columns: tab.Columns[3:5]}), tab.Columns[4].Levels)
	if got != "mood number: 3|1|3|; score category: Never|4|Always|7[Never 4 7 Always]" {
		t.Errorf("got %s", got)
	}
}

func TestNewRowsWithValueLabels(t *testing.T) {
	for want, field := range map[string]table.Field{
		"mood category: High|Low|High|": {Name: "mood", Type: table.Category, Levels: []string{"Low", "High"}},
		"mood category: 3|1|3|":         {Name: "mood", Type: table.Category, Levels: []string{"1", "3"}},
		"mood number: 3|1|3|":           {Name: "mood", Type: table.Number, Min: 1, Max: 3},
	} {
		if got := show(must(readNew(kept("stata14.dta"), []table.Field{field}))[0].Matched); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// longSAV repeats the records of plain.sav, and claims the given number of rows.
func longSAV(copies, claimed int) string {
	const endOfDictionary, rowsAt = "\xe7\x03\x00\x00\x00\x00\x00\x00", 80
	dictionary, records, _ := strings.Cut(kept("plain.sav"), endOfDictionary)
	head := []byte(dictionary)
	binary.LittleEndian.PutUint32(head[rowsAt:], uint32(claimed))
	return string(head) + endOfDictionary + strings.Repeat(records, copies)
}

func TestRecordsOverManyBlocks(t *testing.T) {
	const copies = 400
	for _, claimed := range []int{4 * copies, -1} {
		tab, _ := mustRead(t, longSAV(copies, claimed))
		short, _ := mustRead(t, kept("plain.sav"))
		if last := tab.Take([]int{4*copies - 4, 4*copies - 3, 4*copies - 2, 4*copies - 1}); tab.Rows() != 4*copies || show(last) != show(short) {
			t.Errorf("%d rows, ending in %s", tab.Rows(), show(last))
		}
	}
	for file, want := range map[string]string{
		longSAV(copies, 4*copies+1): "SPSS file is damaged", longSAV(1, 1<<30): "--max-upload",
		kept("stata14.dta")[:7000]: "Stata file is damaged", kept("people.sas7bdat")[:9000]: "SAS file is damaged",
	} {
		if _, _, err := read(file, table.ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for _, name := range []string{"people.sav", "stata14.dta", "people.sas7bdat", "shops.xls", "shops.ods"} {
		for want, limits := range map[string]table.Limits{"--max-columns": {Columns: 3}, "--max-cell": {CellBytes: 9}} {
			if _, _, err := read(kept(name), table.ReadOptions{Limits: limits}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %s", name, err, want)
			}
		}
	}
}
