package table_test

import (
	"context"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
)

func trainingFields(t *testing.T) (fields []table.Field) {
	tab, _ := mustRead(t, "Unit price,shop,zip,sold\n1.5,7,00501,13/01/2024\n2.5,North,90210,14/01/2024\n9,None,90210,15/01/2024\n")
	for _, c := range tab.Columns {
		fields = append(fields, table.Describe(c))
	}
	return fields
}

func readNew(file string, fields []table.Field, optional ...string) (blocks []*table.NewRows, err error) {
	err = table.ReadNew(context.Background(), strings.NewReader(file), int64(len(file)), fields, optional, table.ReadOptions{}, func(rows *table.NewRows) error {
		blocks = append(blocks, rows)
		return nil
	})
	return blocks, err
}

func TestNewRowsTakeTheTrainingTypes(t *testing.T) {
	const want = "Unit price number: 1.25|; shop category: 7|North; zip category: 00501|90210; sold date: 2024-02-01|"
	for _, file := range []string{
		"Unit price,shop,zip,sold\n1.25,7,00501,2024-02-01\n,North,90210,\n",
		"New rows\n\nSOLD;extra;ZIP;Shop;unit_price\n01/02/2024;a;501;7,0;1,250\nNA;b;90210; NORTH ;n/a\n;;;;\n",
		`[{"shop":7,"zip":"00501","Unit price":1.25,"sold":"1 Feb 2024"},{"shop":"north","zip":90210}]`,
	} {
		if got := show(must(readNew(file, trainingFields(t)))[0].Matched); got != want {
			t.Errorf("%q gave %s", file, got)
		}
	}
	rows := must(table.MatchRecords([]map[string]string{
		{"Unit price": "1.250", "shop": "7", "zip": "00501", "sold": "1/2/2024"}, {"Shop": "North", "zip": "90210"},
	}, trainingFields(t), nil))
	if show(rows.Matched) != want || rows.Notes != nil {
		t.Errorf("records gave %s %v", show(rows.Matched), rows.Notes)
	}
}

func TestAwkwardNewRows(t *testing.T) {
	fields := trainingFields(t)
	rows := must(readNew("shop,Unit price\nSouth,cheap\n,\nNone,\"2,500\"\nsouth,3\n", fields, "zip", "sold"))[0]
	if want := "Unit price number: ||2.5|3; shop category: South||None|South; zip category: |||; sold date: |||"; show(rows.Matched) != want {
		t.Errorf("got %s", show(rows.Matched))
	}
	if want := "shop text: South||None|south; Unit price text: cheap||2,500|3"; show(rows.Input) != want {
		t.Errorf("echoed %s", show(rows.Input))
	}
	if levels := rows.Matched.Columns[1].Levels; !slices.Equal(levels, []string{"7", "None", "North", "South"}) || len(fields[1].Levels) != 3 {
		t.Errorf("levels %v", levels)
	}
	if n := rows.Notes; !strings.Contains(n[0], `"cheap"`) || n[1] != "" || !strings.Contains(n[2], "taken as 2.5") || n[3] != "" {
		t.Errorf("notes %q", n)
	}
	if _, err := readNew("shop,zip,sold,Unit prise\n7,1,,1\n", fields); err == nil || !strings.Contains(err.Error(), `"Unit price". Is it called "Unit prise"?`) {
		t.Errorf("got %v", err)
	}
}

func TestNewRowsStreamAndAgreeAcrossBlocks(t *testing.T) {
	const copies = 3
	body := strings.TrimPrefix(largeFile(eitherDate, "1/2/2024"), "x\tpad\n")
	blocks := must(readNew("x\tpad\n"+strings.Repeat(body, copies)+"13/1/2024\tp\n", []table.Field{{Name: "x", Type: table.Date}}))
	rows := 0
	for _, b := range blocks {
		rows += b.Matched.Rows()
	}
	if first := blocks[0].Matched.Columns[0].Label(0); len(blocks) < 2 || rows != copies*manyRows+1 || first != "2000-02-01" || blocks[0].Notes != nil {
		t.Errorf("%d blocks, %d rows, first %s", len(blocks), rows, first)
	}
}

func TestEveryNewRowComesBack(t *testing.T) {
	rows := must(readNew("shop,Unit price\nNorth,1\n7,2\nTotal Fitness,\nTotal,3\nSource: a, b, c\n", trainingFields(t), "zip", "sold"))[0]
	if want := "shop text: North|7|Total Fitness|Total|Source: a; Unit price text: 1|2||3|b, c"; show(rows.Input) != want {
		t.Errorf("got %s", show(rows.Input))
	}
}

func TestNewValuesInAnotherNotation(t *testing.T) {
	for _, c := range []struct{ trained, given, want, note string }{
		{"10|20|60", "7%", "7", "no percent signs"},
		{"0.1|0.6", "20%", "0.2", ""},
		{"10%|60%", "20%", "0.2", ""},
		{"10%|60%", "0.2", "0.2", ""},
		{"10%|60%", "20", "0.2", "taken as 20%"},
		{"$10|$60", "¥20", "20", "is not in $"},
		{"$10|$60", "20 USD", "20", ""},
		{"10 mm|60 mm", "20mm", "20", ""},
		{"10 mm|60 mm", "2 cm", "", `not a number of "mm"`},
		{"10|60", "20 kg", "20", "without its unit"},
		{"10|60", "20 p", "20", ""},
		{"07:00|19:00", "1:30 PM", "13.5", ""},
		{"59:30|1:02:15", "1:00:30", "60.5", ""},
		{"0|1", "TRUE", "1", ""},
		{"0|1", "no", "0", ""},
		{"0|7", "TRUE", "", "not a number"},
		{"TRUE|FALSE", "1", "TRUE", ""},
		{"Yes|No", "false", "No", ""},
		{"Yes|No", "F", "F", ""},
		{"1938-03-13|1965-03-13", "13/03/25", "2025-03-13", ""},
		{"1938-03-13|1965-03-13", "13/03/40", "1940-03-13", ""},
	} {
		trained, _ := mustRead(t, "x\tk\n"+strings.ReplaceAll(c.trained+"|", "|", "\ta\n"))
		stored := must(table.Decode(strings.NewReader(written(func(w io.Writer) error { return table.Encode(w, trained) }))))
		rows := must(table.MatchRecords([]map[string]string{{"x": c.given}}, []table.Field{table.Describe(stored.Columns[0])}, nil))
		note := strings.Join(rows.Notes, "")
		if got := rows.Matched.Columns[0].Label(0); got != c.want || !strings.Contains(note, c.note) || (note == "") != (c.note == "") {
			t.Errorf("trained on %s, %s gave %q with the note %q", c.trained, c.given, got, note)
		}
	}
}

func TestNewRowsOnTheWrongSheet(t *testing.T) {
	if _, err := readNew(kept("shops.ods"), []table.Field{{Name: "x"}}); err == nil || !strings.Contains(err.Error(), `another of the file's 3 sheets: this is "Läden"`) {
		t.Errorf("got %v", err)
	}
}
