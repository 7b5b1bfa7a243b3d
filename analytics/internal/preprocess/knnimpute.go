package preprocess

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// maxDonors bounds the rows that knnImpute searches and stores.
const maxDonors = 20_000

// neighbours fills a row's missing values with the mean of the K complete rows that are nearest in the
// columns that it has (Troyanskaya et al. 2001, unweighted).
type neighbours struct {
	Features []int          `json:"features"`
	K        int            `json:"k"`
	Donors   []codec.Floats `json:"donors"` // the complete rows, column by column
}

func (f *fitter) nearestRows(_ context.Context, o learn.Params) (stage, error) {
	features := numericFeatures(f.x)
	columns := columnsOf(f.x, features)
	rows := completeRows(columns, f.x.Rows)
	switch {
	case len(features) == 0:
		return nil, nil
	case len(rows) < o.Int("k"):
		f.note("imputed", "", "knnImpute needs %s with no missing value and found %d, so missing values are filled with the median.", report.Count(o.Int("k"), "row"), len(rows))
		return nil, nil
	case len(rows) > maxDonors:
		f.note("imputed", "", "knnImpute looks for neighbours among %s of the %s with no missing value.", report.Integer(maxDonors), report.Count(len(rows), "row"))
		rows = stats.Gather(rows, stats.Stratified(len(rows), maxDonors))
	}
	s := &neighbours{Features: features, K: o.Int("k")}
	for _, column := range columns {
		s.Donors = append(s.Donors, stats.Gather(column, rows))
	}
	return s, nil
}

func (*neighbours) kind() string { return "knn_impute" }

func (s *neighbours) width(in int) (int, bool) {
	return in, rising(s.Features, in) && len(s.Donors) == len(s.Features) && len(s.Donors) > 0 && s.K >= 1 && s.K <= len(s.Donors[0]) &&
		!slices.ContainsFunc(s.Donors, func(column codec.Floats) bool { return !finite(column, len(s.Donors[0])) })
}

func (s *neighbours) apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	out, err := replace(ctx, x, s.Features, func(_ int, values []float64) []float64 {
		if hasMissing(values) {
			return slices.Clone(values)
		}
		return values
	})
	if err != nil {
		return nil, err
	}
	columns := columnsOf(out, s.Features)
	rows := without(completeRows(columns, x.Rows), x.Rows)
	scratch := newColumns(task.Threads(ctx), len(s.Donors[0]))
	return out, task.For(ctx, len(rows), func(worker, i int) error {
		s.fillRow(columns, rows[i], scratch[worker])
		return nil
	})
}

// fillRow leaves a row without any value as it is: no row is nearer to it than another.
func (s *neighbours) fillRow(columns [][]float64, row int, distances []float64) {
	clear(distances)
	var missing []int
	for k, column := range columns {
		x := column[row]
		if math.IsNaN(x) {
			missing = append(missing, k)
			continue
		}
		for i, donor := range s.Donors[k][:len(distances)] {
			distances[i] += (x - donor) * (x - donor)
		}
	}
	if len(missing) == len(columns) {
		return
	}
	near := smallest(distances, s.K)
	for _, k := range missing {
		columns[k][row] = stats.Mean(stats.Gather(s.Donors[k], near))
	}
}

// smallest gives the indices of the k least values, least first; the earlier wins a tie.
func smallest(values []float64, k int) []int {
	best := make([]int, 0, k+1)
	for i, x := range values {
		at := len(best)
		for at > 0 && x < values[best[at-1]] {
			at--
		}
		if at < k {
			best = slices.Insert(best, at, i)
			best = best[:min(k, len(best))]
		}
	}
	return best
}
