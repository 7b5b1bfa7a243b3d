package featsel

import (
	"math"
	"testing"
)

// The values are from R: t.test(c(5, 7, 9), c(1, 2)), and anova of mpg ~ wt within mpg ~ wt + factor(cyl) on mtcars.
func TestStatisticsAreRs(t *testing.T) {
	scored := map[subset]float64{"\x00\x01\x00": 5, "\x00\x00\x01": 7, "\x00\x01\x01": 9, "\x01\x00\x00": 1, "\x01\x01\x00": 2, "\x01\x01\x01": math.Inf(1)}
	if got := historyImportance(scored, 3)[0]; !(math.Abs(got-4.370956778315) < 1e-9) {
		t.Errorf("t is %v", got)
	}
	if got := partialF(residualFit{1.830586476684e+02, 28}, residualFit{2.783219375433e+02, 30}); !(math.Abs(got-2.835302159762e-03) < 1e-9) {
		t.Errorf("p is %v", got)
	}
}
