package shaping

import (
	"encoding/json"
	"fmt"
	"html"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

var (
	inputs   = regexp.MustCompile(`(?s)<input [^>]*>|<select [^>]*>.*?</select>|<textarea [^>]*>.*?</textarea>`)
	selected = regexp.MustCompile(`<option value="([^"]*)" selected`)
)

// posted gives what a browser would send from some controls.
func posted(page string) url.Values {
	attribute := func(tag, name string) string {
		_, rest, _ := strings.Cut(tag, " "+name+`="`)
		value, _, _ := strings.Cut(rest, `"`)
		return html.UnescapeString(value)
	}
	values := url.Values{}
	for _, tag := range inputs.FindAllString(page, -1) {
		value := attribute(tag, "value") // for a list, that of its first option
		if found := selected.FindStringSubmatch(tag); found != nil {
			value = html.UnescapeString(found[1])
		} else if strings.HasPrefix(tag, "<textarea") {
			value = html.UnescapeString(strings.TrimSuffix(tag[strings.Index(tag, ">")+1:], "</textarea>"))
		}
		if attribute(tag, "type") != "checkbox" || strings.Contains(tag, " checked") {
			values.Add(attribute(tag, "name"), value)
		}
	}
	return values
}

func TestOpeningAStepAndClosingItChangesNothing(t *testing.T) {
	data := &table.Table{Columns: []*table.Column{
		table.NewLabels("a b", []string{"x", `y "1"`}), table.NewLabels("q", []string{"y", "x"}), table.NewNumbers("n", []float64{1, 2}),
		{Name: "day", Type: table.Date, Numbers: []float64{1, 2}},
	}}
	opened := map[string]bool{}
	for _, step := range []string{
		`"filter","where":"n >= -1.5 & 'a b' != \"y \\\"1\\\"\" & !is.na(q) & day < \"2024-01-01\""`,
		`"filter","where":"grepl(\"x\", q, ignore.case = TRUE, fixed = TRUE) | n == 2"`,
		`"filter","where":"n > 1 & (n < 3 | is.na(q))"`, `"filter","where":"q == \"absent\""`,
		`"derive","column":"m","as":"n * 2"`, `"missing","columns":["gone","n"],"values":[-9,"n/a"]`,
		`"recode","column":"q","map":{"x":null,"y":"z","unseen":"z"}`, `"rename","map":{"n":"m","q":"r"}`, `"drop","columns":["q"]`, `"distinct"`,
		`"sort","by":["desc('a b')","n"]`, `"split","column":"q","at":" ","into":["one","two"]`, `"split","column":"q"`,
		`"scale","columns":["q"],"levels":["y","w","x"],"reversed":["q"]`,
		`"summarise","by":["floor_date(day, \"week\")","q"],"columns":{"z":"n()","a":"sum(n, na.rm = TRUE)","r":"sum(n) / n()"}`,
		`"join","table":"other","by":["q","n"],"table_by":["q","k"],"how":"anti"`, `"append","table":"other","column":"from"`,
		`"longer","columns":["a b","q"],"names":"k","values":"v"`, `"wider","names":"q","values":"n"`,
	} {
		d, err := NewDraft(db.Version{}, `{"steps":[{"step":`+strings.ReplaceAll(step, "'", "`")+`}],"with":{"other":7}}`)
		if err != nil {
			t.Fatal(step, err)
		}
		want := d.JSON()
		settle := func() { d.Settle(data, []db.Dataset{{ID: 7, Name: "other"}}, []string{"q", "k"}) }
		d.Act("edit 0")
		settle()
		var page strings.Builder
		if err := (Tab{Draft: d}).editor().Render(t.Context(), &page); err != nil {
			t.Fatal(err)
		}
		values := posted(page.String())
		values.Set("steps", d.JSON())
		if d, err = ReadDraft(values); err != nil {
			t.Fatal(err)
		}
		if settle(); d.JSON() != want || d.Lacking() != "" {
			t.Errorf("%s\n got %s\nwant %s", d.Lacking(), d.JSON(), want)
		}
		opened[values.Get("kind")] = true
	}
	if len(opened) != len(kinds()) {
		t.Errorf("only %v were opened", opened)
	}
}

func TestNearSpellings(t *testing.T) {
	var counts []table.LevelCount
	for i, label := range []string{"North", "South", "São Paulo", "A+", "Grade 1", "Sweden", "1.5", "sao paulo", "N.", "S.", "East", "Soutth", "A-", "Grade 2", "Swedne", "15"} {
		counts = append(counts, table.LevelCount{Label: label, Count: map[bool]int{true: 50, false: 3}[i < 7]})
	}
	got, _ := json.Marshal(nearSpellings(counts))
	if want := `{"N.":"North","Soutth":"South","Swedne":"Sweden","sao paulo":"São Paulo"}`; string(got) != want {
		t.Errorf("got %s", got)
	}
	if rare := suggestMerges(counts, nil); !strings.Contains(fmt.Sprint(rare[len(rare)-1]), "5 values with under 5 rows") {
		t.Errorf("the last suggestion is %v", rare[len(rare)-1])
	}
}
