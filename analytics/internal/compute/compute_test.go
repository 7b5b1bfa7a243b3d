package compute_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/table"
)

// rows reads testdata/rows.csv with fixed types, and keeps its first n rows.
func rows(t *testing.T, n int) compute.Source {
	t.Helper()
	text, err := os.ReadFile("testdata/rows.csv")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Fields(string(text))
	source := compute.Source{Rows: n, Columns: map[string]*table.Column{}}
	for j, name := range strings.Split(lines[0], ",") {
		var cells []string
		for _, line := range lines[1 : n+1] {
			cells = append(cells, strings.Split(line, ",")[j])
		}
		c := table.NewLabels(name, cells)
		if parse := map[string]func(string) float64{"x": compute.ParseNumber, "y": compute.ParseNumber, "d": compute.ParseDate, "e": compute.ParseDate}[name]; parse != nil {
			c = table.NewNumbers(name, make([]float64, n))
			for i, cell := range cells {
				c.Numbers[i] = parse(cell)
			}
			if name == "d" || name == "e" {
				c.Type = table.Date
			}
		}
		source.Columns[name] = c
	}
	return source
}

func evaluate(text string, source compute.Source) (compute.Result, error) {
	e, err := formula.ParseExpression(text)
	if err == nil { // what is saved must mean the same
		e, err = formula.ParseExpression(e.String())
	}
	if err != nil {
		return compute.Result{}, err
	}
	return compute.Evaluate(e, source)
}

func expect(t *testing.T, source compute.Source, text string, want []string) {
	t.Helper()
	result, err := evaluate(text, source)
	if err != nil || result.Column.Len() != len(want) {
		t.Errorf("%s: %v", text, err)
		return
	}
	for row, w := range want {
		got := result.Column.Label(row)
		if got != w && (result.Column.Type != table.Number || !(math.Abs(result.Column.Numbers[row]-compute.ParseNumber(w)) < 1e-12)) {
			t.Errorf("%s: row %d is %q, want %q", text, row+1, got, w)
		}
	}
}

// The answers come from testdata/answers.R. All share one source, so an operation that wrote to a
// column would spoil those after it.
func TestValuesAreRs(t *testing.T) {
	var cases []struct {
		Expression string
		Values     []string
	}
	text, err := os.ReadFile("testdata/answers.json")
	if err != nil || json.Unmarshal(text, &cases) != nil || len(cases) == 0 {
		t.Fatalf("no answers: %v", err)
	}
	all, one, none := rows(t, 8), rows(t, 1), rows(t, 0)
	for _, c := range cases {
		expect(t, all, c.Expression, c.Values)
		expect(t, one, c.Expression, c.Values[:1])
		expect(t, none, c.Expression, nil)
	}
}

// These have no twin in base R, or depart from it. The dates are from a calendar.
func TestDatesAndMissingLabels(t *testing.T) {
	for text, want := range map[string]string{
		`floor_date(d, "week")`:                   "2024-02-26,2023-12-25,2024-01-01,,2024-11-11,1969-07-14",
		`floor_date(d, "month")`:                  "2024-02-01,2023-12-01,2024-01-01,,2024-11-01,1969-07-01",
		`floor_date(d, "quarter")`:                "2024-01-01,2023-10-01,2024-01-01,,2024-10-01,1969-07-01",
		"weekday(d + 1)":                          "Fri,Mon,Tue,,Mon,Mon",
		`month(d) == "Feb"`:                       "TRUE,FALSE,FALSE,,FALSE,FALSE",
		"quarter(d) * day(d)":                     "29,124,1,,68,60",
		`paste(g, y, sep = "-")`:                  "North-2,South-0,East-0,,,West--3",
		`coalesce(g, h, "none")`:                  "North,South,East,South,North,West",
		"coalesce(x, y, 0)":                       "2.5,-1.5,0,3,0.15,10",
		`g == ""`:                                 "FALSE,FALSE,FALSE,TRUE,FALSE,FALSE",
		"pmean(x, y, na.rm = TRUE)":               "2.25,-0.75,0,3,0.15,3.5",
		`factor(g, levels = c("South", "North"))`: "North,South,,,North,",
		`mapvalues(h, c("N.", 12, NA), c("North", NA, "none"))`: "North,North,,South,none,West",
		"mapvalues(y, c(0, -3), c(NA, 3))":                      "2,,,3,,3",
		`mapvalues(y, 0, "none")`:                               "2,none,none,3,,-3",
		`split_part(d, "-", 2)`:                                 "02,12,01,,11,07",
		`split_part(d, "-", 2, rest = TRUE)`:                    "02-29,12-31,01-01,,11-17,07-20",
		`has_part(d, "-", "2024")`:                              "TRUE,FALSE,TRUE,,TRUE,FALSE",
		`"all"`:                                                 "all,all,all,all,all,all",
	} {
		expect(t, rows(t, 6), text, strings.Split(want, ","))
	}
}

func TestUndefinedRowsAreThoseThatLostAValue(t *testing.T) {
	for text, want := range map[string][]int{
		"log(x)": {1, 2}, "x / y": {1, 2}, "ifelse(x > 0, log(x), 0)": nil, "ifelse(x < 0, NA, x)": nil,
		"as.numeric(h)": {0, 1, 3, 5, 7}, "cut(x, c(0, 5))": {1, 2, 5},
	} {
		if result, err := evaluate(text, rows(t, 8)); err != nil || !slices.Equal(result.Undefined, want) {
			t.Errorf("%s: got %v, %v, want %v", text, result.Undefined, err, want)
		}
	}
}

func TestEveryFunctionWorksAsItsExampleShows(t *testing.T) {
	source := rows(t, 8)
	for name, like := range map[string]string{"a": "x", "b": "y", "age": "x", "date": "d", "start": "d", "end": "e"} {
		source.Columns[name] = source.Columns[like]
	}
	for _, f := range formula.Functions() {
		if f.Role != formula.RowFunction {
			continue
		}
		if result, err := evaluate(f.Usage, source); err != nil || result.Column.Len() != 8 {
			t.Errorf("%s: %v", f.Usage, err)
		}
	}
}

func TestRefusalsNameTheRemedy(t *testing.T) {
	for text, want := range map[string]string{
		"g + 1": "holds labels", "g == 1": "label in quotes", `x == "a"`: "is a label", `g > "a"`: "%in%", "x == NA": "is.na(x)",
		`d > "31/01/2024"`: "2024-01-31", "d > 2024-01-31": "in quotes", "d > 2024": "year()", "g & x": "true or false", "x = 1": "==",
		"cut(x, 4)": "two or more", `cut(x, c(0, 1, 2), c("a"))`: "needs 2 labels", `grepl("(", g)`: "fixed = TRUE",
		`floor_date(d, "decade")`: `"week"`, "year(x)": "needs a date", "IF(x, 1, 2)": `"ifelse"?`, "system(g)": "The functions are",
	} {
		_, err := evaluate(text, rows(t, 8))
		if e, forUser := fault.As(err); !forUser || !strings.Contains(e.Message, want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
