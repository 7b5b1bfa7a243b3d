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
