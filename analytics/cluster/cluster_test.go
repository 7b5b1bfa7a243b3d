package cluster_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/cluster"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

func run(t *testing.T, data *table.Table, fields string) (*cluster.Result, analysis.Model) {
	t.Helper()
	return testutil.Run[*cluster.Result](t, `{"kind": "cluster", `+fields+` "seed": 1}`, data)
}

const measures = `"formula": "~ bill_length_mm + bill_depth_mm + flipper_length_mm + body_mass_g",`

func measuredPenguins(t *testing.T) *table.Table {
	penguins := testutil.Table(t, "penguins")
	var rows []int
	for row := range penguins.Rows() {
		if !testutil.Column(t, penguins, "body_mass_g").Missing(row) {
			rows = append(rows, row)
		}
	}
	return penguins.Take(rows)
}

// The values are from R 4.2 on scale() of the four measures: kmeans with 100 starts, hclust with
// cutree, and cluster::silhouette.
func TestAgainstR(t *testing.T) {
	for _, c := range []struct {
		fields     string
		sizes      []int
		silhouette float64
	}{
		{"", []int{219, 123}, 0.53154032},
		{`"method": "hierarchical", "clusters": 3,`, []int{162, 123, 57}, 0.45409499},
		{`"method": "hierarchical", "linkage": "complete", "clusters": 3,`, []int{165, 123, 54}, 0.45155395},
	} {
		r, _ := run(t, measuredPenguins(t), measures+c.fields)
		var sizes []int
		for _, g := range r.Groups {
			sizes = append(sizes, g.Rows)
		}
		if testutil.Near(t, "silhouette", r.Chosen.Silhouette, c.silhouette, 1e-6); !slices.Equal(sizes, c.sizes) {
			t.Errorf("%s gives groups of %v, want %v", c.fields, sizes, c.sizes)
		}
		if leaves := len(r.Dendrogram.Leaves); len(r.Dendrogram.Merges) != leaves-1 || r.Dendrogram.Merges[leaves-2].Left < leaves {
			t.Errorf("the dendrogram is %v", r.Dendrogram)
		}
		testutil.Near(t, "the first component, by prcomp", r.Map.Explained[0], 0.6884, 1e-4)
	}
}

func TestGroupsAreDescribedAndNewRowsJoinThem(t *testing.T) {
	r, model := run(t, testutil.Table(t, "penguins"), strings.Replace(measures, `",`, ` + island",`, 1))
	if !r.Chosen.Real || !strings.Contains(r.Groups[1].Description, "high flipper_length_mm") {
		t.Errorf("%s\n%+v", r.Verdict, r.Groups)
	}
	rows := testutil.CSV(t, "bill_length_mm,bill_depth_mm,flipper_length_mm,body_mass_g,island;48,15,218,5100,Biscoe;38,18,,3600,Atlantis")
	if got := testutil.Column(t, testutil.Predict(t, model, rows, analysis.PredictOptions{}), "cluster"); got.Label(0) != "Group 2" || got.Label(1) != "Group 1" {
		t.Errorf("the new rows joined %s and %s", got.Label(0), got.Label(1))
	}
}

func simulated(t *testing.T, seed uint64, row func(r *rand.Rand) string) *table.Table {
	random, text := task.Rand(seed), "a,b,c"
	for range 150 {
		text += ";" + row(random)
	}
	return testutil.CSV(t, text)
}

func TestGroupsAreCalledRealOnlyWhereThereAreSome(t *testing.T) {
	runs := 4
	if os.Getenv("FOLDWISE_LONG") != "" {
		runs = 100
	}
	numbers := func(a, b, c float64) string { return fmt.Sprintf("%.4f,%.4f,%.4f", a, b, c) }
	rating := func(x float64) float64 { return max(1, min(5, math.Round(3+x))) }
	for _, c := range []struct {
		name   string
		groups int
		row    func(r *rand.Rand) string
	}{
		{"normal", 0, func(r *rand.Rand) string { return numbers(r.NormFloat64(), r.NormFloat64(), r.NormFloat64()) }},
		{"uniform", 0, func(r *rand.Rand) string { return numbers(r.Float64(), r.Float64(), r.Float64()) }},
		{"skewed", 0, func(r *rand.Rand) string { return numbers(r.ExpFloat64(), math.Exp(r.NormFloat64()), r.ExpFloat64()) }},
		{"correlated", 0, func(r *rand.Rand) string {
			z := 2 * r.NormFloat64()
			return numbers(z+r.NormFloat64(), z+r.NormFloat64(), z+r.NormFloat64())
		}},
		{"ratings", 0, func(r *rand.Rand) string {
			z := r.NormFloat64()
			return numbers(rating(z+r.NormFloat64()), rating(z+r.NormFloat64()), rating(z+r.NormFloat64()))
		}},
		{"unrelated categories", 0, func(r *rand.Rand) string { return fmt.Sprintf("k%d,m%d,%.3f", r.IntN(2), r.IntN(3), r.NormFloat64()) }},
		{"three clouds", 3, func(r *rand.Rand) string {
			var centre [3]float64
			centre[r.IntN(3)] = 4
			return numbers(centre[0]+r.NormFloat64(), centre[1]+r.NormFloat64(), centre[2]+r.NormFloat64())
		}},
		{"two kinds", 2, func(r *rand.Rand) string {
			kind := r.IntN(2)
			return fmt.Sprintf("k%d,%.3f,%.3f", kind, 3*float64(kind)+r.NormFloat64(), 3*float64(kind)+r.NormFloat64())
		}},
	} {
		right := 0
		for seed := range uint64(runs) {
			r, _ := run(t, simulated(t, seed, c.row), "")
			if (c.groups == 0 && !r.Chosen.Real && strings.HasPrefix(r.Verdict, "No real groups")) || (r.Chosen.Real && len(r.Groups) == c.groups) {
				right++
			}
		}
		if t.Logf("%s: right in %d of %d", c.name, right, runs); 10*right < 9*runs {
			t.Fail()
		}
	}
}

func TestAWrongNumberOfGroupsOffersTheRightOne(t *testing.T) {
	r, _ := run(t, measuredPenguins(t), measures+`"clusters": 12,`)
	if len(r.Groups) != 12 || r.Chosen.Real || !testutil.HasNote(r.Notes, "other_number") {
		t.Errorf("%s %v", r.Verdict, r.Notes)
	}
}

func TestBadInputIsRefusedWithItsRemedy(t *testing.T) {
	two := testutil.CSV(t, "a,same"+strings.Repeat(";x,1;y,1", 10))
	for fields, want := range map[string]string{
		`"formula": "a ~ same"`: "no outcome", `"formula": "~ 1"`: "at least one column", `"formula": "~ same"`: "at least one column",
		`"clusters": 11`: "2 to 10 groups", `"clusters": 3`: "Too few of the rows differ", `"linkage": "single"`: "only to hierarchical",
	} {
		testutil.Refuses(t, `{"kind": "cluster", `+fields+`}`, two, want)
	}
	testutil.Refuses(t, `{"kind": "cluster"}`, testutil.CSV(t, "a;1;2"), "at least 10")
}
