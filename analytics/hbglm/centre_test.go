package hbglm_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// In the middle of the data, group j has the level 10j, so the levels' SD is 24.5. The higher groups
// also rise faster, which reverses their order in 1970 and in the year 0.
func TestGroupsAreRankedInTheMiddleOfTheirDates(t *testing.T) {
	var text strings.Builder
	text.WriteString("y,day,year,g")
	rng := task.Rand(1)
	for j := range 8 {
		for step := -6; step <= 6; step++ {
			y := float64(10*j) + float64(step)*(0.3*float64(j)+float64(j%3)) + rng.NormFloat64()
			fmt.Fprintf(&text, ";%g,%s,%d,g%d", y, table.FormatDate(float64(19000+7*step)), 2015+step, j)
		}
	}
	for formula, middle := range map[string]string{
		"y ~ day + (1 + day | g)": "2022-01-08", "y ~ year + (1 + year | g)": "2015", "y ~ year | 1 | g": "2015", "y ~ year | 0 | g": "2015",
	} {
		r := kind.Fit(t, csv(t, text.String()), `"formula": "`+formula+`", `+short).Result.(*hbglm.Result)
		levels := r.Varying[0]
		for j, g := range levels.Groups {
			want := float64(10 * j)
			if g.Group != fmt.Sprint("g", j) || !(math.Abs(float64(g.Mean)-want) < 2 && math.Abs(float64(g.Alone)-want) < 2) {
				t.Errorf("%s: place %d has %+v", formula, j, g)
			}
		}
		if !(levels.Spread.Lower < 26 && levels.Spread.Upper > 23 && levels.Spread.Upper < 70 && math.Abs(float64(levels.Average.Mean)-35) < 8) {
			t.Errorf("%s: average %v, spread %v", formula, levels.Average, levels.Spread)
		}
		if !slices.ContainsFunc(r.Notes, func(n report.Note) bool { return n.Code == "centred_levels" && strings.Contains(n.Message, middle) }) {
			t.Errorf("%s: no note names %s: %v", formula, middle, r.Notes)
		}
	}
}
