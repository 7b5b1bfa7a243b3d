package charts

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// ruler places one axis of a still picture.
type ruler struct {
	Axis
	low, high float64 // of the values, or of their logarithms
	from, to  float64 // the pixels of those ends
	ticks     []float64
	labels    []string
}

func (r *ruler) scaled(value float64) float64 {
	if r.Scale == Log {
		return math.Log10(value)
	}
	return value
}

// at gives a value's pixel, which never leaves the axis.
func (r *ruler) at(value report.Num) float64 {
	share := (r.scaled(float64(value)) - r.low) / (r.high - r.low)
	if math.IsNaN(share) {
		share = 0
	}
	return r.from + min(max(share, 0), 1)*(r.to-r.from)
}

// cell is the pixels that one category takes.
func (r *ruler) cell() float64 { return math.Abs(r.to-r.from) / (r.high - r.low) }

// newRuler fits an axis, "x" or "y", to the values that the layers measure along it, with about so many ticks.
func newRuler(axis Axis, name string, layers []layer, fromZero bool, ticks float64) *ruler {
	r := &ruler{Axis: axis, low: math.Inf(1), high: math.Inf(-1)}
	if axis.Labels != nil {
		r.low, r.high = -0.5, float64(len(axis.Labels))-0.5
		r.ticks, r.labels = report.Floats(Sequence(0, len(axis.Labels))), axis.Labels
		return r
	}
	for _, l := range layers {
		for _, column := range l.along(name) {
			for _, row := range l.rows {
				if value := r.scaled(float64(row[column])); report.Num(value).Defined() {
					r.low, r.high = min(r.low, value), max(r.high, value)
				}
			}
		}
	}
	if (fromZero && axis.Scale != Log) || r.low > r.high {
		r.low, r.high = min(r.low, 0), max(r.high, 0)
	}
	r.pin()
	if margin := 1e-9 * math.Abs(r.low); !(r.high-r.low > margin) {
		reach := max(math.Abs(r.low)/10, 0.5)
		r.low, r.high = r.low-reach, r.low+reach
	}
	step := roundStep((r.high - r.low) / ticks)
	if axis.Scale == Log && r.high-r.low >= 1 || axis.leastStep() > 0 {
		step = math.Ceil(step)
	}
	if axis.Scale != Date && axis.Scale != Log {
		r.low, r.high = step*math.Floor(r.low/step+1e-9), step*math.Ceil(r.high/step-1e-9)
		r.pin()
	}
	r.mark(step)
	return r
}

// pin sets the ends that the axis fixes.
func (r *ruler) pin() {
	if r.Min != nil && report.Num(r.scaled(*r.Min)).Defined() {
		r.low = r.scaled(*r.Min)
	}
	if r.Max != nil && r.scaled(*r.Max) > r.low {
		r.high = r.scaled(*r.Max)
	}
}

// roundStep is the least of 1, 2 or 5 times a power of ten that is at least the given step.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	multiples := []float64{1, 2, 5, 10}
	return power * multiples[max(0, slices.IndexFunc(multiples, func(m float64) bool { return m*power >= least*(1-1e-9) }))]
}

func (r *ruler) mark(step float64) {
	const mostTicks = 30
	if r.Scale == Log && r.high-r.low < 3 {
		r.markShortLog()
		return
	}
	for i := math.Ceil(r.low/step - 1e-9); i*step <= r.high+1e-9*step && len(r.ticks) < mostTicks; i++ {
		value := i * step
		if r.Scale == Log {
			value = math.Pow(10, value)
		}
		r.ticks, r.labels = append(r.ticks, value), append(r.labels, r.write(value))
	}
}

// markShortLog marks round numbers, since a few powers of ten would leave the axis bare.
func (r *ruler) markShortLog() {
	r.low, r.high = r.low-0.04*(r.high-r.low), r.high+0.04*(r.high-r.low)
	multiples := []float64{1, 2, 5}
	if r.high-r.low < 0.8 {
		multiples = []float64{1, 1.25, 1.5, 2, 3, 4, 5, 6, 8}
	}
	for power := math.Floor(r.low); power <= r.high; power++ {
		for _, multiple := range multiples {
			if value := multiple * math.Pow(10, power); r.scaled(value) >= r.low && r.scaled(value) <= r.high {
				r.ticks, r.labels = append(r.ticks, value), append(r.labels, r.write(value))
			}
		}
	}
}

func (r *ruler) write(value float64) string {
	switch r.Scale {
	case Percent:
		return plainNumber(100*value) + "%"
	case Time:
		return table.Time(value).Round(time.Minute).Format("2006-01-02 15:04")
	case Date:
		return table.FormatDate(math.Round(value))
	default:
		return plainNumber(value)
	}
}

// plainNumber writes a round number without trailing zeros. A year gets no thousands mark.
func plainNumber(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 10, 64), 64) // a formatted number always parses
	switch size := math.Abs(x); {
	case size == 0:
		return "0"
	case size >= 1e12 || size < 1e-5:
		return strconv.FormatFloat(x, 'g', -1, 64)
	case size >= 10_000 && x == math.Trunc(x):
		return report.Figure(x, 1)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
