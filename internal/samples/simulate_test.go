package samples

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

// typed makes a simulation from settings written as "rows=10 seed=2".
func typed(id, settings string) (*Simulation, error) {
	var o Options
	for setting := range strings.FieldsSeq(settings) {
		name, text, _ := strings.Cut(setting, "=")
		if err := o.set(name, text); err != nil {
			return nil, err
		}
	}
	return Simulate(id, o)
}

func drawn(t *testing.T, id, settings string) map[string]*table.Column {
	t.Helper()
	var data bytes.Buffer
	s, err := typed(id, settings)
	if err == nil {
		err = s.WriteCSV(t.Context(), &data)
	}
	if err != nil {
		t.Fatal(err)
	}
	read, _, err := table.Read(t.Context(), bytes.NewReader(data.Bytes()), int64(data.Len()), table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if count, size := s.Size(); count != len(read.Columns) || !scalar.EqualWithinAbs(size/float64(data.Len()), 1, 0.25) {
		t.Errorf("%s: %d columns in %d bytes, where %d in %g were foretold", s.Name(), len(read.Columns), data.Len(), count, size)
	}
	columns := map[string]*table.Column{}
	for _, c := range read.Columns {
		columns[c.Name] = c
	}
	return columns
}

// The expectations follow from each structure's definition. For the signs of two normals it is
// Sheppard's (2/π) asin ρ.
func TestAddedColumnsHaveTheirCorrelations(t *testing.T) {
	for _, c := range []struct {
		id, settings    string
		next, apart, sd float64
	}{
		{"twoClassSim", "correlation=0.8", 0.8, 0.512, 1},
		{"twoClassSim", "correlation=0.6 structure=exchangeable", 0.6, 0.6, 1},
		{"twoClassSim", "correlation=-0.3 structure=exchangeable", -0.3, -0.3, 1},
		{"LPH07_1", "correlation=0.5 structure=exchangeable", 1.0 / 3, 1.0 / 3, 0.5},
	} {
		x := drawn(t, c.id, "rows=4000 noise_columns=1 correlated_columns=4 "+c.settings)
		with := func(name string) float64 { return stat.Correlation(x["corr1"].Numbers, x[name].Numbers, nil) }
		got := []float64{with("corr2"), with("corr4"), with("noise1"), with("x1"), stat.StdDev(x["corr4"].Numbers, nil)}
		if !slices.EqualFunc(got, []float64{c.next, c.apart, 0, 0, c.sd}, func(a, b float64) bool { return math.Abs(a-b) < 0.05 }) {
			t.Errorf("%+v: got %.3f", c, got)
		}
	}
}

func TestOptionsChangeOnlyWhatTheyName(t *testing.T) {
	usual := drawn(t, "SLC14_1", "")["y"].Numbers
	if longer := drawn(t, "SLC14_1", "rows=600 noise_columns=2")["y"].Numbers; len(longer) != 600 || !slices.Equal(longer[:500], usual) {
		t.Error("more rows and noise columns changed the first 500 outcomes")
	}
	if drawn(t, "SLC14_1", "seed=2")["y"].Numbers[0] == usual[0] {
		t.Error("the seed changed nothing")
	}
	var stated []string
	for _, s := range Settings() {
		stated = append(stated, s.Name+"="+s.Default)
	}
	if s, err := typed(twoClassID, strings.Join(stated, " ")); err != nil || s.recipe != (Options{}).recipe() {
		t.Errorf("the stated defaults give %v, %v", s, err)
	}
	// With so low an intercept, Class1 comes from mislabelling alone.
	y, first := drawn(t, twoClassID, "rows=2000 intercept=-500 mislabel=0.2 linear_columns=0")["y"], 0.0
	for row := range y.Len() {
		first += indicator(y.Label(row) == "Class1") / 2000
	}
	if !scalar.EqualWithinAbs(first, 0.2, 0.03) {
		t.Errorf("%.3f of the rows are mislabelled, want 0.2", first)
	}
}

func TestBadOptionsAreRefusedByName(t *testing.T) {
	for _, c := range [][3]string{
		{"churn", "", "sample"}, {"SLC14_1", "rows=0", "rows"}, {"SLC14_1", "rows=1,000", "rows"}, {"SLC14_1", "seed=-1", "seed"},
		{"SLC14_1", "mislabel=0.1", "mislabel"}, {"SLC14_1", "noise_columns=-1", "noise_columns"}, {"SLC14_1", "structure=ar2", "structure"},
		{"SLC14_1", "correlation=0.5", "correlation"}, {"SLC14_1", "correlated_columns=2 correlation=NaN", "correlation"},
		{"SLC14_1", "correlated_columns=5 structure=exchangeable correlation=-0.3", "correlation"},
		{twoClassID, "intercept=Inf", "intercept"}, {twoClassID, "mislabel=2", "mislabel"}, {twoClassID, "linear_columns=-6", "linear_columns"},
	} {
		_, err := typed(c[0], c[1])
		if problem, ok := fault.As(err); !ok || problem.Field != c[2] {
			t.Errorf("%v: got %v", c, err)
		}
	}
}
