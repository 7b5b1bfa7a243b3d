package featsel

import (
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

func feature(t *testing.T, file, name string) *learn.Feature {
	data, _, err := table.ReadFile(t.Context(), "../testdata/"+file+".csv", table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	column, err := data.Column(name)
	if err != nil {
		t.Fatal(err)
	}
	f := &learn.Feature{Values: column.Numbers, Levels: column.Levels}
	for _, code := range column.Codes {
		if f.Values = append(f.Values, float64(code)); code < 0 {
			f.Values[len(f.Values)-1] = math.NaN()
		}
	}
	return f
}

// Values are from R 4.2: anova(lm()), with splines::ns(x, 4) for a number, and chisq.test.
func TestPValuesAgainstR(t *testing.T) {
	species := &learn.Data{Y: feature(t, "penguins", "species").Values, Classes: 3}
	aggregate := feature(t, "concrete", "coarse_aggregate")
	for i, ash := range feature(t, "concrete", "fly_ash").Values {
		aggregate.Values[i] += ash
	}
	for _, c := range []struct {
		x    *learn.Feature
		data *learn.Data
		want float64
	}{
		{feature(t, "penguins", "bill_depth_mm"), species, 1.50765753422e-84},
		{feature(t, "penguins", "sex"), species, 0.975989368977},
		{aggregate, &learn.Data{Y: feature(t, "concrete", "compressive_strength").Values}, 7.712170082e-15},
	} {
		if got, err := pValue(t.Context(), c.x, c.data); err != nil || !(math.Abs(got/c.want-1) < 1e-6) {
			t.Errorf("p is %g, want %g: %v", got, c.want, err)
		}
	}
}

// R's p.adjust(p, "BH") gives 0.005, 0.030, 0.048, 0.056 and 0.3.
func TestCorrections(t *testing.T) {
	for correction, want := range map[string]float64{"none": 0.05, "bonferroni": 0.01, "fdr": 0.029} {
		if got := pCutoff([]float64{0.3, 0.001, 0.045, 0.012, 0.029}, 0.05, correction); got != want {
			t.Errorf("%s passes up to %v, want %v", correction, got, want)
		}
	}
}
