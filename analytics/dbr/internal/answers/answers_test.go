package answers

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestSteps(t *testing.T) {
	var sevenths, rounded, irregular []float64
	for i := range 71 {
		if x := float64(i) / 7; i%9 != 4 {
			sevenths, rounded = append(sevenths, x), append(rounded, math.Round(100*x)/100)
			irregular = append(irregular, math.Sqrt(x))
		}
	}
	for _, c := range []struct {
		answers []float64
		want    int
	}{
		{[]float64{1, 2, 5}, 4}, {[]float64{0, 10, 30}, 3}, {[]float64{1, 1.5, 5}, 8}, {[]float64{0.1, 0.2, 0.3, 0.7}, 6},
		{sevenths, 70}, {rounded, 70}, {irregular, 0},
		{append(slices.Repeat([]float64{1, 2, 3, 4, 5}, 40), 3.5), 4},
	} {
		if got := Steps(slices.Sorted(slices.Values(c.answers))); got != c.want {
			t.Errorf("%.3g: got %d steps, want %d", c.answers[:3], got, c.want)
		}
	}
}

func TestOrder(t *testing.T) {
	for _, scale := range []string{
		"Strongly disagree|Disagree|Neither agree nor disagree|Agree|Strongly agree", "Disagree strongly|Neutral|Agree slightly|AGREE",
		"Low|Medium|High", "Never|Rarely|Sometimes|Often|Always", "Poor|Fair|Good|Very good|Excellent", "2 - bad|9|10 - best",
		"Not at all important|Slightly important|Very important|Extremely important", "No|Yes",
	} {
		want := strings.Split(scale, "|")
		if got, _ := Order(slices.Sorted(slices.Values(want))); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	for _, labels := range [][]string{{"Red", "Green"}, {"Agree", "Satisfied"}, {"Low", "Often"}} {
		if got, ok := Order(labels); ok {
			t.Errorf("ordered %q", got)
		}
	}
}

func TestRatingsLeaveOutWhatIsNoAnswer(t *testing.T) {
	for labels, want := range map[string]string{
		"Agree|agree|Disagree|Don't know / No opinion|N/A|99 - Refused": "Agree|Disagree",
		"Agree|Disagree|Not sure":         "Agree|Disagree|Not sure",
		"Agree|Disagree|Neutral|Not sure": "Agree|Disagree|Neutral",
		"Never|Often|Unsure":              "Never|Often",
		"Bad|Good|Neutral / No opinion":   "Bad|Good|Neutral / No opinion",
	} {
		if got := strings.Join(Ratings(strings.Split(labels, "|")), "|"); got != want {
			t.Errorf("%s: got %s", labels, got)
		}
	}
}

func TestNumberedScalesKeepTheirNumbers(t *testing.T) {
	for labels, first := range map[string]float64{"0 - Not at all|1|2|3|4 - Fully": 0, "Bad (-2)|-1|0|1|Good (2)": -2, "Not at all likely|1|2|3|4|Extremely likely": 0} {
		want := strings.Split(labels, "|")
		chosen := slices.Sorted(slices.Values(slices.Delete(slices.Clone(want), 2, 3)))
		got, _ := Numbered(chosen)
		if scores, ok := Scores(got); !slices.Equal(got, want) || !ok || scores[0] != first {
			t.Errorf("%s: got %q, scored %v", labels, got, scores)
		}
	}
	for _, labels := range [][]string{{"18-24", "25-34", "35-44"}, {"1 time", "5 times", "10 times"}, {"Low", "Medium", "High"}} {
		if scores, ok := Scores(labels); ok {
			t.Errorf("%q is scored %v", labels, scores)
		}
	}
}
