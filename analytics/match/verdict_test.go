package match

import (
	"strings"
	"testing"
)

func TestTheVerdictGivesDirectionsInWords(t *testing.T) {
	for want, e := range map[string]Effect{
		`Among treated rows, "y" averages 8.00 lower than among matched controls (95% interval 5.00 to 11.0 lower); before any adjustment it was 3.00 higher.`: {
			Estimand: "ATT", Unadjusted: 3, Matched: Interval{-8, -11, -5},
		},
		`Over all rows, with "t" as "a", "y" averages 1.00 higher than with it as "b" (95% interval 2.00 lower to 4.00 higher), which could be chance; before any adjustment it was the same.`: {
			Estimand: "ATE", Headline: byWeighting, Weighted: &Weighting{Interval: Interval{1, -2, 4}},
		},
	} {
		f := findings{Result: &Result{Treatment: "t", Treated: "a", Comparison: Comparison{Control: "b", Effect: &e}}}
		if f.Outcome = "y"; f.effectFound() != want {
			t.Errorf(" got %s\nwant %s", f.effectFound(), want)
		}
	}
}

func TestLabelsTellWhoWasTreated(t *testing.T) {
	for labels, want := range map[string]string{
		"0|1": "1", "N|Y": "Y", "exposed|unexposed": "exposed", "Control group|Programme": "Programme", "New drug|Usual care": "New drug",
		"No treatment|Treatment": "Treatment", "unvaccinated|Vaccinated": "Vaccinated", "Non-smoker|Smoker": "Smoker", "F|T": "T",
		"Standard treatment|Surgery": "Surgery", "other|placebo|treated": "treated", "1|2": "", "A|B": "", "N|S": "", "F|M": "", "high|low|none": "",
	} {
		levels, got := strings.Split(labels, "|"), ""
		if level, found := TreatedLevel(levels); found {
			got = levels[level]
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", labels, got, want)
		}
	}
}
