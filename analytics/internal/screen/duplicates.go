package screen

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// seriousShare is the share of repeated rows above which scores are noticeably flattered.
const seriousShare = 0.05

// duplicates notes rows that repeat another in every predictor and the outcome, when there are
// far more than chance would give. Rows of a few categories repeat of necessity, and harmlessly.
func duplicates(d *learn.Data) []report.Note {
	rows := d.X.Rows
	copies := repeats(d, false)
	if float64(copies) < 0.01*float64(rows) || float64(repeats(d, true)) > 0.1*float64(copies) {
		return nil
	}
	note := report.Notef("duplicate_rows", "", "The table has %s (%s) that another matches in every predictor and the outcome. A model can be tested on a copy of a row that it learned from, which flatters its score. Remove the copies, or name a group column that keeps them in one fold.",
		report.Count(copies, "row"), report.Percent(float64(copies)/float64(rows)))
	if float64(copies) >= seriousShare*float64(rows) {
		note = note.Warn()
	}
	return []report.Note{note}
}

// repeats counts rows whose 64-bit hash another has. With byChance each column is first shuffled,
// which keeps its values and breaks up the rows.
func repeats(d *learn.Data, byChance bool) int {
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
		add(f.Values)
	}
	slices.Sort(hashes)
	return d.X.Rows - len(slices.Compact(hashes))
}
