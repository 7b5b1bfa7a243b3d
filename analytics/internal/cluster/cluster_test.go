package cluster

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// fromR is testdata/r.json, whose "source" gives the calls.
type fromR struct {
	Points   [][]float64
	Linkages map[Linkage]struct {
		Heights []float64
		Four    []int `json:"four_clusters"`
	}
	Within float64 `json:"kmeans_within"`
}

func readR(t *testing.T) (r fromR, rows vec.Matrix) {
	text, err := os.ReadFile("testdata/r.json")
	if err != nil || json.Unmarshal(text, &r) != nil {
		t.Fatal("cannot read the answers: ", err)
	}
	return r, vec.View(slices.Concat(r.Points...), len(r.Points), len(r.Points[0]))
}

func TestHierarchyMatchesR(t *testing.T) {
	r, rows := readR(t)
	for _, linkage := range Linkages() {
		tree, err := Hierarchy(t.Context(), rows, linkage)
		want := r.Linkages[linkage]
		if err != nil || !slices.EqualFunc(tree, want.Heights, func(m Merge, h float64) bool { return math.Abs(m.Height-h) < 1e-9 }) {
			t.Errorf("%s: got %v (%v), want the heights %v", linkage, tree, err, want.Heights)
		}
		if got := tree.Cut(4); !slices.EqualFunc(got, want.Four, func(a, b int) bool { return a+1 == b }) {
			t.Errorf("%s: got the clusters %v, want %v", linkage, got, want.Four)
		}
	}
}

func TestKMeansFindsTheOptimumOfR(t *testing.T) {
	r, rows := readR(t)
	p, err := KMeans{Clusters: 4, Starts: 200, Iterations: 100}.Fit(t.Context(), rows, 1)
	if err != nil || !p.Settled || len(Members(p.Labels)) != 4 || !scalar.EqualWithinAbs(p.Within, r.Within, 1e-9) {
		t.Errorf("got %+v (%v), want %v within", p, err, r.Within)
	}
}

func TestMoreClustersThanDistinctRows(t *testing.T) {
	rows := vec.View([]float64{1, 5, 1, 5, 1}, 5, 1)
	p, err := KMeans{Clusters: 4, Starts: 2, Iterations: 10}.Fit(t.Context(), rows, 1)
	if err != nil || len(Members(p.Labels)) != 2 || p.Within != 0 {
		t.Errorf("k-means: got %+v (%v)", p, err)
	}
	tree, err := Hierarchy(t.Context(), rows, Average)
	if err != nil || !slices.Equal(tree.Cut(2), []int{0, 1, 0, 1, 0}) || !slices.Equal(tree.Cut(9), []int{0, 1, 2, 3, 4}) {
		t.Errorf("hierarchy: got %v (%v)", tree, err)
	}
}
