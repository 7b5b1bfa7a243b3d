package explore

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/table"
)

// The expected values for the penguins are from R 4, by the calls that are quoted.
func penguins(t *testing.T) func(name string) *table.Column {
	t.Helper()
	data, _, err := table.ReadFile(t.Context(), "../testdata/penguins.csv", table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return func(name string) *table.Column { return data.Columns[slices.Index(data.Names(), name)] }
}

const gentoo = 2

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*math.Abs(b) }) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestBoxAndDensityMatchR(t *testing.T) {
	column := penguins(t)
	bills := GroupBy(column("species"), 7).Split(column("bill_length_mm").Numbers)[gentoo]
	b := NewBox(bills)
	near(t, "boxplot.stats(x)", append([]float64{b.Low, b.Q1, b.Median, b.Q3, b.High}, b.Outliers...), []float64{40.9, 45.3, 47.3, 49.55, 55.9, 59.6}, 1e-12)

	at, heights := Densities([][]float64{bills, {1}})
	picks := []int{0, 29, 59, 95}
	near(t, "the places", stats.Gather(at, picks), []float64{40.9, 46.6084210526, 52.5136842105, 59.6}, 1e-9)
	near(t, "mean(dnorm(at, x, bw.nrd0(x)))", stats.Gather(heights[0], picks), []float64{0.01138812427, 0.12217421892, 0.02470665821, 0.00306873447}, 3e-3)
	if heights[1] != nil {
		t.Error("a single value has a density")
	}
}

func TestTheEllipseIsAtOneMahalanobisDistance(t *testing.T) {
	column := penguins(t)
	cloud := GroupBy(column("species"), 7).Clouds(column("bill_length_mm").Numbers, column("body_mass_g").Numbers)[gentoo]
	const meanX, meanY, xx, xy, yy = 47.5048780488, 5076.0162601626, 9.49784486206, 1039.62614954, 254133.18006131 // colMeans, cov
	x, y := cloud.Ellipse(0.95)
	if cloud.Rows != 123 || len(x) < 20 {
		t.Fatalf("%d rows give %d points", cloud.Rows, len(x))
	}
	for i := range x {
		u, v := x[i]-meanX, y[i]-meanY
		near(t, "qchisq(0.95, 2)", []float64{(yy*u*u - 2*xy*u*v + xx*v*v) / (xx*yy - xy*xy)}, []float64{5.99146454711}, 1e-8)
	}
}

func TestCorrelationsUseEveryCompletePairAndKeepPrecision(t *testing.T) {
	column := penguins(t)
	length, depth := slices.Clone(column("bill_length_mm").Numbers), slices.Clone(column("bill_depth_mm").Numbers)
	copy(depth, slices.Repeat([]float64{math.NaN()}, 50))
	for i := range length {
		length[i] += 1e8
	}
	m, err := Correlations(t.Context(), [][]float64{length, depth, column("flipper_length_mm").Numbers, make([]float64, len(depth))})
	if err != nil {
		t.Fatal(err)
	}
	near(t, `cor(use = "pairwise")`, []float64{float64(m[0][1]), float64(m[2][0]), float64(m[1][2]), float64(m[1][1])},
		[]float64{-0.144918625566, 0.656181340746, -0.569191465924, 1}, 1e-7)
	if m[3][0].Defined() {
		t.Errorf("a constant has a correlation of %v", m[3][0])
	}
}

func TestRankIsByAdjustedShareOfVariance(t *testing.T) {
	column := penguins(t)
	species, mass := column("species"), column("body_mass_g")
	classes, all := GroupBy(species, 7), Together(mass.Len())
	near(t, "adj.r.squared of three lm, and (chisq/n - 4/(n-1))/2", []float64{
		association(mass, all, column("flipper_length_mm")), association(mass, all, species),
		association(species, classes, mass), association(species, classes, column("island")),
	}, []float64{0.758283673826, 0.667723115657, 0.667723115657, 0.429562013988}, 1e-10)

	empty := table.NewNumbers("empty", slices.Repeat([]float64{math.NaN()}, mass.Len()))
	ranked, err := Rank(t.Context(), species, []*table.Column{empty, column("island"), mass, column("flipper_length_mm")})
	if got := (&table.Table{Columns: ranked}).Names(); err != nil || !slices.Equal(got, []string{"flipper_length_mm", "body_mass_g", "island", "empty"}) {
		t.Errorf("the order is %v, %v", got, err)
	}
}

func TestGroupsSayWhatTheyHold(t *testing.T) {
	rare := make([]float64, 100_000)
	rare[77] = -1
	for _, c := range []struct {
		column *table.Column
		labels []string
		counts []int
	}{
		{table.NewNumbers("", []float64{9, 1, math.NaN(), 2, 3, 4, 5, 6, 7, 8}), []string{"1 to 3", "4 to 6", "7 to 9"}, []int{3, 3, 3}},
		{table.NewNumbers("", rare), []string{"-1", "0"}, []int{1, 99_999}},
		{table.NewNumbers("", []float64{math.NaN()}), nil, []int{}},
		{&table.Column{Type: table.Date, Numbers: []float64{0, 31}}, []string{"1970-01-01", "1970-02-01"}, []int{1, 1}},
		{
			&table.Column{Type: table.Category, Levels: []string{"a", "unused", "b", "c", "d"}, Codes: []int32{4, 4, 4, 0, -1, 2, 2, 3}},
			[]string{"b", "d", "The other 2"}, []int{2, 3, 2},
		},
	} {
		if g := GroupBy(c.column, 3); !slices.Equal(g.Labels, c.labels) || !slices.Equal(g.Counts(), c.counts) {
			t.Errorf("got %q %v, want %q %v", g.Labels, g.Counts(), c.labels, c.counts)
		}
	}
}

func TestASampleKeepsRareGroupsAndSpansTheRows(t *testing.T) {
	flags, rows := make([]float64, 20_000), make([]float64, 20_000)
	for i := range rows {
		rows[i] = float64(i)
	}
	flags[5], flags[6], rows[6] = 1, 1, math.NaN()
	sample := GroupBy(table.NewNumbers("", flags), 2).Sample(rows, rows, 400)
	// The mean of 400 uniform draws has an SD of 290.
	if mean := stats.Mean(stats.Gather(rows, sample[0])); len(sample[0]) != 400 || !scalar.EqualWithinAbs(mean, 10_000, 1000) || !slices.Equal(sample[1], []int{5}) {
		t.Errorf("%d rows about %v, and %v", len(sample[0]), mean, sample[1])
	}
}

func TestAwkwardSamplesGiveOrderedBoxesAndSoundDensities(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pool := []float64{0, 0, 0, 1, 100, -3.5, 1e-320, 1e150, 1.7e308, -1.7e308}
	for trial := range 500 {
		values := make([]float64, 1+random.IntN(8))
		for i := range values {
			values[i] = pool[random.IntN(len(pool)-2*(trial%2))]
		}
		b := NewBox(values)
		if five := []float64{b.Low, b.Q1, b.Median, b.Q3, b.High}; trial%2 == 1 && (!slices.IsSorted(five) || b.Q3 != stats.Quantile(stats.Sorted(values), 0.75)) {
			t.Errorf("%v has the box %v", values, five)
		}
		if at, heights := Densities([][]float64{values}); heights[0] != nil && (len(heights[0]) != len(at) || slices.Min(heights[0]) < 0) {
			t.Errorf("%v has the density %v", values, heights)
		}
	}
}
