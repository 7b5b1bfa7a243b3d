package samples

import (
	"bytes"
	"encoding/json"
	"math"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/table"
)

func read(t *testing.T, id string) *table.Table {
	t.Helper()
	s, _ := Find(id)
	data := s.CSV()
	tab, _, err := table.Read(t.Context(), bytes.NewReader(data), int64(len(data)), table.ReadOptions{})
	if err != nil {
		t.Fatalf("%s: %v", id, err)
	}
	return tab
}

func TestEverySpecFitsItsTable(t *testing.T) {
	for _, s := range All() {
		var spec struct {
			Kind, Formula, Outcome string
			Columns                map[string]table.Override
		}
		if err := json.Unmarshal(s.Spec, &spec); err != nil || spec.Kind != s.Kind {
			t.Fatalf("%s: kind %q, error %v", s.ID, spec.Kind, err)
		}
		tab, _, err := read(t, s.ID).Apply(spec.Columns)
		if err != nil {
			t.Fatalf("%s: %v", s.ID, err)
		}
		for _, name := range regexp.MustCompile(`[A-Za-z]\w*`).FindAllString(strings.TrimPrefix(spec.Formula, "Surv")+" "+spec.Outcome, -1) {
			if _, err := tab.Column(name); err != nil {
				t.Errorf("%s: %v", s.ID, err)
			}
		}
		if !bytes.Equal(s.CSV(), s.CSV()) {
			t.Errorf("%s changes between calls", s.ID)
		}
	}
}

// The expectations are closed forms. For standard normal Z, E log|Z| = −(γ + log 2)/2 and
// Var log|Z| = π²/8.
func TestSimulationsHaveTheirMoments(t *testing.T) {
	cases := map[string]struct{ mean, sd float64 }{
		"SLC14_2": {-1 + 200*(math.Log(4)-(0.5772157+math.Ln2)/2), math.Sqrt(200*math.Pi*math.Pi/8 + 25)},
		"LPH07_2": {0, math.Sqrt(5*256 + 2*512 + 16 + 16)},
		"LPH07_1": {mean: 7*0.16 + 0.064 - 2*0.064*0.6 - 4*0.4*0.36},
	}
	for id, want := range cases {
		y, _ := read(t, id).Column("y")
		mean, sd := stat.MeanStdDev(y.Numbers, nil)
		if !scalar.EqualWithinAbs(mean, want.mean, 3.5*sd/math.Sqrt(float64(len(y.Numbers)))) || (want.sd > 0 && !scalar.EqualWithinAbs(sd/want.sd, 1, 0.15)) {
			t.Errorf("%s: mean %g and SD %g, want %+v", id, mean, sd, want)
		}
	}
}
