package compare

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
)

// Likeness says which models do well and badly on the same resamples.
type Likeness struct {
	Names []string `json:"names"`
	// Correlation is of scores across resamples.
	Correlation [][]report.Num `json:"correlation"`
	// Components places each model on the first two principal components of the scores, and
	// Explained gives those components' shares of the variance.
	Components [][2]report.Num `json:"components"`
	Explained  [2]report.Num   `json:"explained"`
	// Merges is the complete-linkage clustering by Euclidean distance.
	Merges []Merge `json:"merges"`
}

// Merge joins two clusters. Models are numbered first, then merges in order.
type Merge struct {
	Left   int     `json:"left"`
	Right  int     `json:"right"`
	Height float64 `json:"height"`
}

// Liken describes the models from the resamples on which all have a score. It gives nil for
// fewer than two models or three such resamples.
func Liken(series []Series) *Likeness {
	if len(series) < 2 {
		return nil
	}
	shared := slices.DeleteFunc(stats.Sequence(len(series[0].Scores)), func(i int) bool {
		return slices.ContainsFunc(series, func(s Series) bool { return i >= len(s.Scores) || !s.Scores[i].Defined() })
	})
	if len(shared) < 3 {
		return nil
	}
	l := &Likeness{}
	var scores [][]float64
	for _, s := range series {
		l.Names, scores = append(l.Names, s.Name), append(scores, report.Floats(stats.Gather(s.Scores, shared)))
	}
	for _, a := range scores {
		var row []report.Num
		for _, b := range scores {
			row = append(row, correlation(a, b))
		}
		l.Correlation = append(l.Correlation, row)
	}
	l.project(scores)
	l.Merges = completeLinkage(scores)
	return l
}

func correlation(a, b []float64) report.Num {
	if slices.Min(a) == slices.Max(a) || slices.Min(b) == slices.Max(b) {
		return report.Undefined()
	}
	return report.Num(stat.Correlation(a, b, nil))
}

func (l *Likeness) project(scores [][]float64) {
	centred := mat.NewDense(len(scores), len(scores[0]), slices.Concat(scores...))
	for j := range scores[0] {
		column := mat.Col(nil, j, centred)
		floats.AddConst(-stats.Mean(column), column)
		centred.SetCol(j, column)
	}
	var svd mat.SVD
	if !svd.Factorize(centred, mat.SVDThinU) {
		return
	}
	var u mat.Dense
	svd.UTo(&u)
	singular := svd.Values(nil)
	l.Components = make([][2]report.Num, len(scores))
	for c := range 2 {
		l.Explained[c] = report.Num(singular[c] * singular[c] / floats.Dot(singular, singular))
		for i := range scores {
			l.Components[i][c] = report.Num(u.At(i, c) * singular[c])
		}
	}
}

func completeLinkage(points [][]float64) []Merge {
	rows := vec.NewMatrix(len(points), len(points[0]))
	for i, point := range points {
		copy(rows.Row(i), point)
	}
	tree, _ := cluster.Hierarchy(context.Background(), rows, cluster.Complete) // it fails only when cancelled
	name, merges := stats.Sequence(len(points)), make([]Merge, len(tree))
	for i, m := range tree {
		merges[i] = Merge{name[m.A], name[m.B], m.Height}
		name[m.A] = len(points) + i
	}
	return merges
}
