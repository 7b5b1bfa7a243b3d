package design_test

import (
	"math"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
)

func TestNinesFarFromTheRestDrawAWarning(t *testing.T) {
	for want, values := range map[string][]float64{
		"is -999 in 2 rows":       {20, 35.5, -999, 70, -999, math.NaN()},
		"is -99 or 999 in 2 rows": {20, 35.5, -99, 70, 999, 41},
		"is 99 in 1 row":          {1, 2, 5, 99, 3, 3},
	} {
		for _, formula := range []string{"y ~ x", "x ~ y"} {
			_, notes := build(t, formula, tableOf(wave("y", 6), table.NewNumbers("x", values)))
			if len(notes) != 1 || notes[0].Column != "x" || !notes[0].Warning || !strings.Contains(notes[0].Message, want) {
				t.Errorf("%s on %v: %v", formula, values, notes)
			}
		}
	}
	for _, values := range [][]float64{{18, 40, 99, 75, 62, 30}, {0, 0, 99, 99, 0, 99}, {1, 2, 3, 1000, 2, 1}, {199, 999, 499, 799, 99, 599}} {
		if _, notes := build(t, "y ~ x", tableOf(wave("y", 6), table.NewNumbers("x", values))); len(notes) > 0 {
			t.Errorf("%v: %v", values, notes)
		}
	}
}

func TestACodeIsOfferedAsACategory(t *testing.T) {
	for name, want := range map[string]bool{"zip": true, "store_id": true, "Region code": true, "paid": false, "rooms": false} {
		d, notes := build(t, "y ~ .", tableOf(wave("y", 6), table.NewNumbers(name, []float64{3, 7, 3, 12, 7, 12})))
		if got := len(notes) == 1 && strings.Contains(string(notes[0].Remedy.Patch), `"type":"category"`); got != want || d.Width() != 1 {
			t.Errorf("%s: %v", name, notes)
		}
	}
}
