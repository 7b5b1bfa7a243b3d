package study

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// seriousShare is the share of repeated rows above which scores are noticeably flattered.
const seriousShare = 0.05

// Duplicates notes rows that repeat another in every predictor and the outcome, when there are
// far more than chance would give. Rows of a few categories repeat of necessity, and harmlessly.
func Duplicates(ctx context.Context, d *learn.Data) (note report.Note, found bool) {
	rows := d.X.Rows
	copies := repeats(hashRows(ctx, d, false))
	if float64(copies) < 0.01*float64(rows) || float64(repeats(hashRows(ctx, d, true))) > 0.1*float64(copies) {
		return note, false
	}
	note = report.Notef("duplicate_rows", "", "Some rows repeat an earlier one in every predictor and the outcome: %s, or %s. A model can be tested on a copy of a row that it learned from, which flatters its score. Remove the copies, or keep them in one fold.",
		report.Count(copies, "row"), report.Percent(float64(copies)/float64(rows)))
	note.Warning = float64(copies) >= seriousShare*float64(rows)
	return note, true
}

// Copies numbers the rows so that those that match in every predictor and the outcome share a number.
func Copies(ctx context.Context, d *learn.Data) []int32 {
	numbers, first := make([]int32, d.X.Rows), map[uint64]int32{}
	for row, hash := range hashRows(ctx, d, false) {
		if _, seen := first[hash]; !seen {
			first[hash] = int32(row)
		}
		numbers[row] = first[hash]
	}
	return numbers
}

func repeats(hashes []uint64) int {
	slices.Sort(hashes)
	return len(hashes) - len(slices.Compact(hashes))
}

// hashRows gives each row a 64-bit hash. With byChance each column is first shuffled, which keeps
// its values and breaks up the rows. It stops early when cancelled, so callers must check the context.
func hashRows(ctx context.Context, d *learn.Data, byChance bool) []uint64 {
	hashes, random := make([]uint64, d.X.Rows), task.Rand(0)
	add := func(values []float64) {
		if byChance {
			random.Shuffle(len(hashes), func(i, j int) { hashes[i], hashes[j] = hashes[j], hashes[i] })
		}
		for i, x := range values {
			bits := math.Float64bits(x)
			if math.IsNaN(x) {
				bits = 1
			}
			h := (hashes[i] ^ bits ^ bits>>32) * 0x9e3779b97f4a7c15
			hashes[i] = h ^ h>>29 + 1
		}
	}
	add(d.Y)
	for _, f := range d.X.Features {
		if ctx.Err() != nil {
			break
		}
		add(f.Values)
	}
	return hashes
}
