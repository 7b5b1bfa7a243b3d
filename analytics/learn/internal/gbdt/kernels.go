package gbdt

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
)

// This file has the hot loops in plain Go. Their AVX2 forms give the same bits.

// bin is one bin of a group's histogram: a cell for each view.
type bin [lanes]bins.Cell

// gains is the gain of a cut after one bin, for each view.
type gains [lanes]float32

// scan describes a node to [addGainsGo].
type scan struct {
	accumulate      *[lanes]int64
	directions      *[lanes]float32
	total           bins.Cell
	penalty, parent float32
	least           int32 // weight on each side
}

// countGo adds each row's cell to one bin of each view.
func countGo(histogram []bin, codes [][lanes]uint8, rows []uint32, cells []bins.Cell) {
	for _, row := range rows {
		for lane, code := range codes[row] {
			histogram[code][lane] += cells[row]
		}
	}
}

func subtractGo(from, other []bin) {
	for b := range from {
		for lane := range lanes {
			from[b][lane] -= other[b][lane]
		}
	}
}

// addGainsGo adds the gain of each cut that is allowed, G_l²/(H_l + λ) + G_r²/(H_r + λ) − G²/(H + λ).
func addGainsGo(into []gains, histogram []bin, s *scan) {
	var left bin
	for b := range into {
		for lane := range lanes {
			left[lane] = left[lane]&bins.Cell(s.accumulate[lane]) + histogram[b][lane]
			if gain, allowed := s.gain(left[lane], lane); allowed {
				into[b][lane] += gain
			}
		}
	}
}

// gain rates one cut, which is allowed if both sides have the least weight and the view's direction is kept.
func (s *scan) gain(left bins.Cell, lane int) (gain float32, allowed bool) {
	right := s.total - left
	gl, gr := float32(left.Sum()), float32(right.Sum())
	ml := gl / (float32(left.Weight()) + s.penalty)
	mr := gr / (float32(right.Weight()) + s.penalty)
	allowed = min(left.Weight(), right.Weight()) >= int(s.least) && (mr-ml)*s.directions[lane] >= 0
	return float32(gl*ml) + float32(gr*mr) - s.parent, allowed
}

// rating is a gain's bits with 255 − bin in the lowest byte. Positive floats order as their bits do, so an
// integer maximum finds the best cut.
type rating int32

func (r rating) bin() uint8 { return ^uint8(r) }

func (r rating) gain() float32 { return math.Float32frombits(uint32(r &^ 0xff)) }

// bestCutsGo rates each view's best cut, once every gain is multiplied by its noise. It clears the gains.
func bestCutsGo(best *[lanes]rating, all []gains, noise []float32) {
	*best = [lanes]rating{}
	for b := range all {
		for lane, gain := range all[b] {
			best[lane] = max(best[lane], rating(math.Float32bits(gain*noise[b*lanes+lane])|0xff)-rating(b))
		}
		all[b] = gains{}
	}
}
