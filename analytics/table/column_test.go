package table_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
)

func TestColumns(t *testing.T) {
	var cases []readCase
	for _, c := range [][3]string{
		{"1,234.5|12|-3", "number: 1234.5|12|-3"},
		{"1.234,5|1.234|7", "number: 1234.5|1234|7"},
		{"1\u202f234,5|−2,5|1,5E-3", "number: 1234.5|-2.5|0.0015"},
		{"1'234.50|12,34,567|１２.５", "number: 1234.5|1234567|12.5"},
		{"$1,200|($35.50)|-$4|$ -|5.25-", "number: 1200|-35.5|-4|0|-5.25"},
		{"12,50 €|1.300,00 €", "number: 12.5|1300"},
		{"1 g|2 g|3 g|4 g|5 g|6 g|7 g|8 kg|9 kg|0.1 kg|1,5 g", "category: 1 g|2 g|3 g|4 g|5 g|6 g|7 g|8 kg|9 kg|0.1 kg|1,5 g", "units_in_cells"},
		{"5 mg|10 mg|20mg", "number: 5|10|20", "unit_removed"},
		{"1 day|2 Days|NA|1,5 days", "number: 1|2||1.5", "unit_removed"},
		{"21.5°C|-3°C", "number: 21.5|-3", "unit_removed"},
		{"34|45|29|51|6 months", "number: 34|45|29|51|", "unreadable_cells"},
		{"6.0 p|6.3|: c|6.9 be|7*|8 (e)", "number: 6|6.3||6.9|7|8", "gap_words flags_removed"},
		{"6.0p|6.3|6.9r", "number: 6|6.3|6.9", "flags_removed"},
		{"1.234|987|2.500", "number: 1.234|987|2.5", "ambiguous_number"},
		{"10k|20k|35k", "category: 10k|20k|35k"},
		{"1st|2nd|3rd", "category: 1st|2nd|3rd"},
		{"1980s|1990s", "category: 1980s|1990s"},
		{"07:30|19:45|0:06", "number: 7.5|19.75|0.1", "times"},
		{"7:30 AM|12:15 am|1:00:36 PM", "number: 7.5|0.25|13.01", "times"},
		{"36:30:00|1 days 02:00:00|1h 30m|PT15M", "number: 36.5|26|1.5|0.25", "times"},
		{"59:30|1:02:15", "number: 59.5|62.25", "times"},
		{"1:30.0|0:07.5", "number: 1.5|0.125", "times"},
		{"1:10|1:20|1:40", "category: 1:10|1:20|1:40"},
		{"1|1,2|3|2,4", "category: 1|1,2|3|2,4", "multiple_choice"},
		{"1|2|3|1|2|3|4|4|2|1|3,1,4", "category: 1|2|3|1|2|3|4|4|2|1|3,1,4", "multiple_choice"},
		{"1|1,5|2,5|4", "number: 1|1.5|2.5|4"},
		{"1|1,3|1,7|2,3|3", "number: 1|1.3|1.7|2.3|3"},
		{"1E5|2E3|310", "category: 1E5|2E3|310", "codes"},
		{"1E5|2.5E3|1e5|1E+5", "number: 100000|2500|100000|100000"},
		{"250.1|250.10|250.1|250.10|250.1|250.10", "category: 250.1|250.10|250.1|250.10|250.1|250.10", "codes"},
		{`"250.1"|"250.10"|"401.9"`, "category: 250.1|250.10|401.9", "codes"},
		{"2.5|2.50|3.25|2.5|2.50|7|8", "number: 2.5|2.5|3.25|2.5|2.5|7|8", "same_number"},
		{"2.5|2.50|3.25", "number: 2.5|2.5|3.25"},
		{"2008-09|2009-10|2010-11", "category: 2008-09|2009-10|2010-11", "seasons"},
		{"2008-09|2008-10|2009-10", "date: 2008-09-01|2008-10-01|2009-10-01"},
		{"13/03/48|14/03/50", "date: 1948-03-13|1950-03-14", "short_years"},
		{"13/03/24|14/03/48", "date: 2024-03-13|2048-03-14", "short_years"},
		{"AA|Aa|aa|AA", "category: AA|Aa|aa|AA"},
		{"mW|MW|mW|MW|mW|MW", "category: mW|MW|mW|MW|mW|MW"},
		{"M|m|M|m|M|m|M|F", "category: M|M|M|M|M|M|M|F", "merged_labels"},
		{"1A|2B|3A|4C|5A|6A|7B|8A|9C|10A|11B", "category: 1A|2B|3A|4C|5A|6A|7B|8A|9C|10A|11B"},
		{"£1|€2", "number: 1|2", "mixed_units"},
		{"12%|0.7 %|0", "number: 0.12|0.007|0", "percentages"},
		{"12%|15", "number: 0.12|15", "mixed_units"},
		{"1,234|2,500", "number: 1234|2500", "ambiguous_number"},
		{"1.234|2.500", "number: 1.234|2.5"},
		{"00501|90210", "category: 00501|90210", "codes"},
		{"1234567890123456789|1234567890123456788", "category: 1234567890123456789|1234567890123456788", "codes"},
		{"05|1.5|2", "number: 5|1.5|2"},
		{"1|NA|#DIV/0!|-|null|2", "number: 1|||||2"},
		{"1|None|2", "number: 1||2", "gap_words"},
		{"1|2|3|4|5o|6", "number: 1|2|3|4||6", "unreadable_cells"},
		{"1|2|x|y", "category: 1|2|x|y", "mixed_column"},
		{"0|1|2|3+|3+|3+|0|1", "category: 0|1|2|3+|3+|3+|0|1"},
		{"None|Single|NA", "category: None|Single|", "gap_words kept_labels"},
		{"DE|NA|ZA", "category: DE|NA|ZA", "kept_labels"},
		{"EMEA|NA|APAC", "category: EMEA|NA|APAC", "kept_labels"},
		{"NY|NA|OH", "category: NY||OH", "gap_words"},
		{`"NA"|a`, "category: NA|a", "kept_labels"},
		{"+|-|+", "category: +|-|+", "kept_labels"},
		{"True|None|False", "category: True||False", "gap_words"},
		{"Yes|Ｙｅｓ|Yes|no", "category: Yes|Yes|Yes|no", "merged_labels"},
		{"Yes|YES|Yes|no\u00a0|no|New  York|New York|New York", "category: Yes|Yes|Yes|no|no|New York|New York|New York", "merged_labels"},
		{"'=1+1|'@a|''-b|'tis", "category: =1+1|@a|'-b|'tis"},
		{"03/04/2024|13/04/2024", "date: 2024-04-03|2024-04-13"},
		{"03/04/2024|4/13/2024 1:05 PM", "date: 2024-03-04|2024-04-13T13:05:00"},
		{"03/04/2024|05/06/2024", "date: 2024-03-04|2024-05-06", "ambiguous_date"},
		{"03.04.2024|05.06.2024", "date: 2024-04-03|2024-06-05", "ambiguous_date"},
		{"31-Jan-24|2-Feb-68", "date: 2024-01-31|1968-02-02", "short_years"},
		{"Monday, March 4th, 2024|5. März 2024|1er août 2024|Sept 2024|2024年1月2日", "date: 2024-03-04|2024-03-05|2024-08-01|2024-09-01|2024-01-02"},
		{"2024-01-01T00:30:00+01:00|2024/2/29 10:00:00.25Z", "date: 2023-12-31T23:30:00|2024-02-29T10:00:00.25"},
		{"2023-02-26|2023-02-27|2023-02-28|2023-02-29", "date: 2023-02-26|2023-02-27|2023-02-28|", "unreadable_cells"},
		{"1.2.10|1.3.11|10-20|May", "category: 1.2.10|1.3.11|10-20|May"},
	} {
		cells := strings.Split(c[0], "|")
		cases = append(cases, readCase{
			name: c[0], file: "x\tk\n" + strings.Join(cells, "\tk1\n") + "\tk1\n",
			want: "x " + c[1] + "; k category: " + strings.Repeat("k1|", len(cells)-1) + "k1", notes: c[2],
		})
	}
	checkCases(t, cases)
}

func TestWhatSettlesADoubt(t *testing.T) {
	x := func(o table.Override) table.ReadOptions {
		return table.ReadOptions{Columns: map[string]table.Override{"x": o}}
	}
	checkCases(t, []readCase{
		{name: "another column's mark", file: "x;y\n1,234;2,5\n", want: "x number: 1.234; y number: 2.5"},
		{name: "thousands beside commas", file: "x;y\n1.234;2,5\n", want: "x number: 1234; y number: 2.5", notes: "ambiguous_number"},
		{name: "choices prove no mark", file: "k,n\n\"2,1\",\"24,000\"\n", want: "k number: 2.1; n number: 24000", notes: "ambiguous_number"},
		{name: "the mark itself", file: "x;y\n1.234;2\n", want: "x number: 1.234; y number: 2", options: table.ReadOptions{Decimal: "."}},
		{name: "births", file: "born,n\n13/03/48,1\n13/03/01,2\n", want: "born date: 1948-03-13|2001-03-13; n number: 1|2", notes: "short_years"},
		{name: "chosen century", file: "x,n\n13/03/24,1\n", want: "x date: 1924-03-13; n number: 1", notes: "short_years", options: table.ReadOptions{LatestYear: 1999}},
		{name: "named as codes", file: "icd9\n250.1\n250.10\n", want: "icd9 category: 250.1|250.10", notes: "codes"},
		{name: "one twin listed", file: "x\n250.1\n250.10\n", want: "x category: 250.1|250.10", options: x(table.Override{Levels: []string{"250.1"}})},
		{name: "chosen mark", file: "x;y\n1.234;2.5\n", want: "x number: 1234; y number: 2.5", options: table.ReadOptions{Decimal: "comma"}},
		{name: "another column's order", file: "x,y\n1/2/2024,13/2/2024\n", want: "x date: 2024-02-01; y date: 2024-02-13", notes: "ambiguous_date"},
		{name: "chosen order", file: "x,y\n1/2/2024,1\n", want: "x date: 2024-02-01; y number: 1", options: table.ReadOptions{DateOrder: "dmy"}},
		{name: "figures as labels", file: "x\n1.50\n1.5\n", want: "x category: 1.50|1.5", options: x(table.Override{Type: table.Category})},
		{name: "codes as numbers", file: "x\n007\n", want: "x number: 7", options: x(table.Override{Type: table.Number})},
		{name: "numbers as dates", file: "x\n20240131\n45292\n", want: "x date: 2024-01-31|2024-01-01", options: x(table.Override{Type: table.Date})},
		{name: "listed levels stay", file: "x\nAA\nAa\nNA\n", want: "x category: AA|Aa|NA", options: x(table.Override{Levels: []string{"AA", "Aa", "NA"}})},
	})
}

func TestApply(t *testing.T) {
	tab, _ := mustRead(t, "n,k,mixed\n10,high,1\n9,Low,x\n,high,y\n")
	changed, notes, err := tab.Apply(map[string]table.Override{
		"n": {Type: table.Category}, "k": {Levels: []string{"Low", "Medium", "High"}}, "mixed": {Type: table.Number},
	})
	if err != nil {
		t.Fatal(err)
	}
	if want := "n category: 10|9|; k category: High|Low|High; mixed number: 1||"; show(changed) != want || codes(notes) != "unreadable_cells" {
		t.Errorf("got %s %v", show(changed), notes)
	}
	if levels := slices.Concat(changed.Columns[0].Levels, changed.Columns[1].Levels, tab.Columns[1].Levels); strings.Join(levels, " ") != "9 10 Low Medium High high Low" {
		t.Errorf("levels %v", levels)
	}
	for want, overrides := range map[string]map[string]table.Override{
		`Did you mean "mixed"`: {"mxed": {Type: table.Text}},
		`"Lwo"`:                {"k": {Levels: []string{"Lwo", "high"}}},
		"a repeat":             {"k": {Levels: []string{"Low", "Low"}}},
		"told apart":           {"n": {Levels: []string{"9.1", "9.10"}}},
		"No cell":              {"k": {Type: table.Number}},
		"not a type":           {"k": {Type: "factor"}},
	} {
		if _, _, err := tab.Apply(overrides); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
