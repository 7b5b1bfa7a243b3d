package shaping_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
)

// sheet makes a table from rows separated by semicolons, and cells by bars.
func sheet(t *testing.T, text string) *table.Table {
	t.Helper()
	var csv strings.Builder
	for row := range strings.SplitSeq(text, ";") {
		csv.WriteString(`"` + strings.ReplaceAll(row, "|", `","`) + "\"\n")
	}
	return testutil.CSV(t, csv.String())
}

func lines(data *table.Table) []string {
	rows := []string{strings.Join(data.Names(), "|")}
	for row := range data.Rows() {
		cells := make([]string, len(data.Columns))
		for j, c := range data.Columns {
			cells[j] = c.Label(row)
		}
		rows = append(rows, strings.Join(cells, "|"))
	}
	return rows
}

// apply reads steps, and checks that they survive being written and read again.
func apply(t testing.TB, text string, in analysis.Input) (*analytics.Shaped, error) {
	t.Helper()
	var steps []shape.Step
	if err := json.Unmarshal([]byte("["+text+"]"), &steps); err != nil {
		return nil, err
	}
	saved, err := json.Marshal(steps)
	testutil.Must(t, err)
	testutil.Must(t, json.Unmarshal(saved, &steps))
	return analytics.Shape(t.Context(), steps, in)
}

func shop(t *testing.T) analysis.Input {
	return analysis.Input{
		Data: sheet(t, "who|paid|day|via;ann|10|2024-01-30|web, post;bob|-999|2024-02-01|post;ann|2.5|2024-02-29|;cy||2024-01-02|web"),
		Tables: map[string]*table.Table{
			"people": sheet(t, "name|age|via;ann|30|ad;bob|40|friend;dee|50|ad"),
			"more":   sheet(t, "who|paid|tip;al|7|1;bob|8|2"),
		},
	}
}

// The answers were worked out by hand from the four rows of shop.
func TestEachStep(t *testing.T) {
	const slim = `{"step":"drop","columns":["day","via"]},`
	for _, c := range []struct{ steps, want, note string }{
		{slim + `{"step":"filter","where":"paid > 0"}`, "who|paid;ann|10;ann|2.5", "filter_missing"},
		{slim + `{"step":"filter","where":"who != 'anne'"}`, "who|paid;ann|10;bob|-999;ann|2.5;cy|", "absent_label"},
		{slim + `{"step":"derive","column":"paid","as":"5 / (paid - 10)"},{"step":"filter","where":"is.na(paid)"}`, "who|paid;ann|;cy|", "undefined_value"},
		{slim + `{"step":"missing","values":[-999,"cy"]}`, "who|paid;ann|10;bob|;ann|2.5;|", "blanked"},
		{slim + `{"step":"recode","column":"who","map":{"ann":1,"bob":2,"cy":null}},{"step":"derive","column":"who","as":"who * 2"}`, "who|paid;2|10;4|-999;2|2.5;|", ""},
		{slim + `{"step":"rename","map":{"who":"paid","paid":"who"}},{"step":"distinct","columns":"paid"}`, "paid|who;ann|10;bob|-999;cy|", ""},
		{slim + `{"step":"sort","by":["desc(paid)"]}`, "who|paid;ann|10;ann|2.5;bob|-999;cy|", ""},
		{`{"step":"split","column":"via"},{"step":"drop","columns":["paid","day"]}`, "who|via_post|via_web;ann|yes|yes;bob|yes|no;ann||;cy|no|yes", ""},
		{`{"step":"split","column":"day","at":"-","into":["y","rest"]},{"step":"distinct","columns":["y"]}`, "who|paid|y|rest|via;ann|10|2024|01-30|web, post", ""},
		{`{"step":"summarise","by":["floor_date(day, 'month')"],"columns":{"z":"sum(paid)","a":"median(paid, na.rm = TRUE)","l":"last(who)","span":"max(day) - min(day)"}}`,
			"day|z|a|l|span;2024-01-01||10|cy|28;2024-02-01|-996.5|-498.25|ann|28", "summary_missing"},
		{`{"step":"summarise","columns":{"share":"sum(who == 'ann') / n()","first":"first(via)"}}`, "share|first;0.5|web, post", ""},
		{`{"step":"drop","columns":["paid","day"]},{"step":"join","table":"people","by":"who","table_by":"name","how":"full"}`,
			"who|via|age|via_people;ann|web, post|30|ad;bob|post|40|friend;ann||30|ad;cy|web||;dee||50|ad", "join_unmatched"},
		{slim + `{"step":"append","table":"more","column":"from"},{"step":"filter","where":"who == 'bob'"}`, "who|paid|tip|from;bob|-999||original;bob|8|2|more", "append_unmatched"},
		{slim + `{"step":"distinct","columns":["who"]},{"step":"wider","names":"who","values":"paid"}`, "ann|bob|cy;10|-999|", ""},
		{`{"step":"filter","where":"who == 'bob'"},{"step":"longer","columns":["paid","via"]}`, "who|day|name|value;bob|2024-02-01|paid|-999;bob|2024-02-01|via|post", "mixed_types"},
	} {
		in := shop(t)
		before := lines(in.Data)
		shaped, err := apply(t, c.steps, in)
		if err != nil {
			t.Errorf("%s: %v", c.steps, err)
			continue
		}
		if got := strings.Join(lines(shaped.Table), ";"); got != c.want || !slices.Equal(before, lines(in.Data)) {
			t.Errorf("%s\n got %s\nwant %s", c.steps, got, c.want)
		}
		noted := slices.ContainsFunc(shaped.Applied, func(a shape.Applied) bool { return testutil.HasNote(a.Notes, c.note) })
		if c.note != "" && !noted {
			t.Errorf("%s: no note %s in %+v", c.steps, c.note, shaped.Applied)
		}
	}
}

func TestRefusalsNameTheStepAndTheRemedy(t *testing.T) {
	for steps, want := range map[string]string{
		`{"step":"filtr"}`:                                                                       `"filter"?`,
		`{"step":"filter","when":"a"}`:                                                           `Its fields are where`,
		`{"step":"derive","column":"a"}`:                                                         `needs "as"`,
		`{"step":"summarise","columns":["paid"]}`:                                                `must be an object`,
		`{"step":"distinct"},{"step":"filter","where":"piad > 1"}`:                               `step 2 (filter): The table has no column named "piad"`,
		`{"step":"filter","where":"who == ann"}`:                                                 `put it in quotes`,
		`{"step":"filter","where":"paid + 1"}`:                                                   `true or false`,
		`{"step":"filter","where":"who == 'anne'"}`:                                              `step 1 leaves no rows`,
		`{"step":"derive","column":"a","as":"mean(paid)"}`:                                       `summarise step`,
		`{"step":"summarise","columns":{"a":"paid"}}`:                                            `as in sum(paid)`,
		`{"step":"summarise","by":"who","columns":{"who":"n()"}}`:                                `Two columns would be named "who"`,
		`{"step":"rename","map":{"who":"paid"}}`:                                                 `Two columns`,
		`{"step":"join","table":"staff","by":"who"}`:                                             `--with staff=FILE`,
		`{"step":"join","table":"people","by":"who"}`:                                            `In "people"`,
		`{"step":"drop","columns":["day","via"]},{"step":"wider","names":"who","values":"paid"}`: `Several rows have the same who, such as ann`,
		`{"step":"scale","columns":["who"],"levels":["ann","bob"]}`:                              `does not list: cy`,
	} {
		_, err := apply(t, steps, shop(t))
		if e, forUser := fault.As(err); !forUser || !strings.Contains(e.Message, want) {
			t.Errorf("%s: got %v, want %q", steps, err, want)
		}
	}
}

func TestWhatWouldPassTheLimitsIsRefusedWithItsSize(t *testing.T) {
	const n = 60_000
	same, each := table.NewNumbers("same", make([]float64, n)), table.NewNumbers("each", make([]float64, n))
	for i := range n {
		each.Numbers[i] = float64(i)
	}
	data := &table.Table{Columns: []*table.Column{same, each}}
	for steps, want := range map[string]string{
		`{"step":"join","table":"self","by":"same"}`:      "3,600,000,000 rows of 3 columns",
		`{"step":"wider","names":"each","values":"same"}`: "1 row of 60,000 columns",
	} {
		_, err := apply(t, steps, analysis.Input{Data: data, Tables: map[string]*table.Table{"self": data}})
		if !fault.Is(err, fault.TooLarge) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", steps, err)
		}
	}
}

// With c reversed, the complete rows score (1,1,2), (2,3,2), (3,3,3) and (1,2,1). The items' variances are
// 11/12, 11/12 and 8/12, and the total's is 6, so α = 3/2·(1 − 2.5/6) = 0.875.
func TestScale(t *testing.T) {
	for data, levels := range map[string]string{
		"a|b|c;low|low|mid;mid|high|mid;high|high|low;low|mid|high;high||mid": `"levels":["low","mid","high"],`,
		"a|b|c;1|1|2;2|3|2;3|3|1;1|2|3;3||2":                                  "",
	} {
		step := `{"step":"scale","columns":["a","b","c"],` + levels + `"column":"score"%s}`
		shaped, err := apply(t, fmt.Sprintf(step, `,"reversed":["c"]`), analysis.Input{Data: sheet(t, data)})
		testutil.Must(t, err)
		testutil.Near(t, "alpha", *shaped.Applied[0].Alpha, 0.875, 1e-12)
		for row, want := range []float64{4.0 / 3, 7.0 / 3, 3, 4.0 / 3, 2.5} {
			testutil.Near(t, "score", shaped.Table.Columns[3].Numbers[row], want, 1e-12)
		}
		if got := fmt.Sprint(shaped.Table.Columns[0].Levels, shaped.Table.Columns[2].Levels); levels != "" && got != "[low mid high] [high mid low]" {
			t.Errorf("the items' levels are %s", got)
		}
		forgotten, err := apply(t, fmt.Sprintf(step, ""), analysis.Input{Data: sheet(t, data)})
		if err != nil || !testutil.HasNote(forgotten.Applied[0].Notes, "scale_item_opposed") || testutil.HasNote(shaped.Applied[0].Notes, "scale_item_opposed") {
			t.Errorf("an item that should be reversed goes unnoticed: %v", err)
		}
	}
}
