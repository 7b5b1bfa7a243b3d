package lifetime

import (
	"math"
	"slices"
	"sort"

	"github.com/foldwise/foldwise/analytics/internal/codec"
)

// mostSteps bounds a stored baseline. One with more keeps evenly spaced steps.
const mostSteps = 20_000

// Baseline is a cumulative hazard: a step function, or where Shape is set, (t/Scale)^Shape.
type Baseline struct {
	Times  codec.Floats `json:"times,omitempty"`
	Hazard codec.Floats `json:"hazard,omitempty"`
	Shape  float64      `json:"shape,omitempty"`
	Scale  float64      `json:"scale,omitempty"`
	// Last is the longest follow-up. A step function knows nothing beyond it.
	Last float64 `json:"last"`
}

// Valid reports whether a loaded baseline is safe to use.
func (b *Baseline) Valid() bool {
	if b.Shape != 0 {
		return b.Shape > 0 && b.Scale > 0
	}
	return len(b.Times) > 0 && len(b.Times) == len(b.Hazard) && slices.IsSorted(b.Times) && slices.IsSorted(b.Hazard)
}

// At is the cumulative hazard at t.
func (b *Baseline) At(t float64) float64 {
	if b.Shape != 0 {
		return math.Pow(t/b.Scale, b.Shape)
	}
	after := sort.Search(len(b.Times), func(i int) bool { return b.Times[i] > t })
	if after == 0 {
		return 0
	}
	return b.Hazard[after-1]
}

// Knows reports whether the baseline says anything about time t.
func (b *Baseline) Knows(t float64) bool { return b.Shape != 0 || t <= b.Last }

// reaching is the first time at which the cumulative hazard is at least h, or NaN.
func (b *Baseline) reaching(h float64) float64 {
	if b.Shape != 0 {
		return b.Scale * math.Pow(h, 1/b.Shape)
	}
	if i := sort.SearchFloat64s(b.Hazard, h); i < len(b.Times) {
		return b.Times[i]
	}
	return math.NaN()
}

// Hazards is what a model predicts for some rows: in each period, a multiple of the baseline's
// hazard. A proportional hazards model has one period.
type Hazards struct {
	Baseline *Baseline
	// Ends is the baseline's cumulative hazard at the end of each period but the last.
	Ends []float64
	// Ratios holds the multiples row by row.
	Ratios []float64
}

func (h Hazards) ratios(row int) []float64 {
	periods := len(h.Ends) + 1
	return h.Ratios[row*periods : (row+1)*periods]
}

// Rows is the number of rows.
func (h Hazards) Rows() int { return len(h.Ratios) / (len(h.Ends) + 1) }

// cumulative is a row's cumulative hazard at the time when the baseline's is base.
func (h Hazards) cumulative(row int, base float64) float64 {
	ratios := h.ratios(row)
	sum, start := 0.0, 0.0
	for k, end := range h.Ends {
		if base <= end {
			return sum + ratios[k]*(base-start)
		}
		sum += ratios[k] * (end - start)
		start = end
	}
	return sum + ratios[len(h.Ends)]*(base-start)
}

// Survival gives each row's chance of lasting beyond t.
func (h Hazards) Survival(t float64) []float64 {
	base, chances := h.Baseline.At(t), make([]float64, h.Rows())
	for row := range chances {
		chances[row] = math.Exp(-h.cumulative(row, base))
	}
	return chances
}

// Between is the cumulative hazard that a row faces after from, up to and including to.
func (h Hazards) Between(row int, from, to float64) float64 {
	return h.cumulative(row, h.Baseline.At(to)) - h.cumulative(row, h.Baseline.At(from))
}

// Median is the time at which a row that has lasted beyond from has an even chance of having had
// the event, or NaN if the baseline ends first. A negative from stands for the very start.
func (h Hazards) Median(row int, from float64) float64 {
	left := math.Ln2
	if from >= 0 {
		left += h.cumulative(row, h.Baseline.At(from))
	}
	ratios, start := h.ratios(row), 0.0
	for k, end := range h.Ends {
		if left <= ratios[k]*(end-start) {
			return h.Baseline.reaching(min(end, start+left/ratios[k]))
		}
		left -= ratios[k] * (end - start)
		start = end
	}
	return h.Baseline.reaching(start + left/ratios[len(h.Ends)])
}

// Risks gives a score for each row that is higher where the event is expected sooner: the sum of its
// cumulative hazards at the ends of the periods.
func (h Hazards) Risks() []float64 {
	if len(h.Ends) == 0 {
		return h.Ratios
	}
	risks := make([]float64, h.Rows())
	for row := range risks {
		for _, end := range h.Ends {
			risks[row] += h.cumulative(row, end)
		}
	}
	return risks
}
