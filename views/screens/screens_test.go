package screens

import (
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

func TestTheCurlLineSurvivesAShell(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("There is no sh to read the line.")
	}
	const name, value = `it's "$HOME"`, "`a` \\ 🐧"
	line := Curl("http://127.0.0.1/predict", []table.Field{{Name: name, Typical: value}}, true)
	// This curl only prints its last argument.
	printed, err := exec.Command("sh", "-c", `curl() { for last; do :; done; printf %s "$last"; }; `+line).Output()
	var body struct{ Rows []map[string]string }
	if err != nil || json.Unmarshal(printed, &body) != nil || body.Rows[0][name] != value {
		t.Errorf("the shell made %s (%v) of:\n%s", printed, err, line)
	}
}

func TestContributionsBeyondTheFirstAreAddedUp(t *testing.T) {
	e := &analytics.Explanation{Target: "prob_yes"}
	for i := range mostContributions + 3 {
		e.Contributions = append(e.Contributions, analytics.Contribution{Column: "x", Effect: report.Num(-0.01)})
		if i == 0 {
			e.Contributions[0].Effect = 0.2
		}
	}
	pushes := Predict{Explanation: e}.pushes()
	if first := pushes[0]; first.effect != "+20.0" || first.left != 50 || first.width != 50 {
		t.Errorf("the largest is %+v", first)
	}
	if rest := pushes[len(pushes)-1]; len(pushes) != mostContributions+1 || rest.effect != "−3.00" || rest.left+rest.width != 50 {
		t.Errorf("of %d bars, the last is %+v", len(pushes), rest)
	}
}

func TestWindowStaysWithinTheTable(t *testing.T) {
	for first, want := range map[int]Window{0: {0, 25, 60}, 25: {0, 25, 60}, 26: {25, 50, 60}, 999: {50, 60, 60}} {
		if got := NewWindow(first, 25, 60); got != want {
			t.Errorf("from %d: got %v, want %v", first, got, want)
		}
	}
}

func TestValueWords(t *testing.T) {
	levels := func(labels string) (counts []table.LevelCount) {
		for label := range strings.FieldsSeq(labels) {
			counts = append(counts, table.LevelCount{Label: label, Count: 1})
		}
		return counts
	}
	for want, column := range map[string]table.ColumnProfile{
		"0 to 12,500, average 0.3333": {Type: table.Number, Distinct: 9, Max: table.Bound{Value: 12500}, Mean: 1.0 / 3},
		"-2 to 2, average 0":          {Type: table.Number, Distinct: 9, Min: table.Bound{Value: -2}, Max: table.Bound{Value: 2}, Mean: 1.1e-17},
		"a and b":                     {Type: table.Category, Distinct: 2, Levels: levels("a b")},
		"a, b, c, d and 1,996 more":   {Type: table.Category, Distinct: 2000, Levels: levels("a b c d e")},
	} {
		if got := valueWords(column); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAYearHasNoThousandsMark(t *testing.T) {
	if got := brief(2015) + " " + brief(2015.4) + " " + brief(3500); got != "2015 2015 3,500" {
		t.Errorf("got %s", got)
	}
}
