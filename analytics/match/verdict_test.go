package match

import "testing"

func TestTheVerdictGivesDirectionsInWords(t *testing.T) {
	const start = `Among treated rows, "y" averages `
	for want, e := range map[string]Effect{
		"8.00 lower than among matched controls (95% interval 5.00 to 11.0 lower); before matching it was 3.00 higher.": {
			Unadjusted: 3, Matched: Interval{-8, -11, -5}, Augmented: Interval{-8.1, -11, -5},
		},
		"1.00 higher than among matched controls (95% interval 2.00 lower to 4.00 higher), which could be chance; before matching it was the same. " +
			"Over 9 more samples it is 3.00 higher (1.00 to 5.00 higher).": {Matched: Interval{1, -2, 4}, Augmented: Interval{3, 1, 5}},
	} {
		f := findings{Result: &Result{Samples: 9, Comparison: Comparison{Effect: &e}}}
		if f.Outcome = "y"; f.effectFound() != start+want {
			t.Errorf(" got %s\nwant %s", f.effectFound(), start+want)
		}
	}
}
