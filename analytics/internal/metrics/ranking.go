package metrics

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// ranking is the scores of events and of the other rows, each in rising order.
type ranking struct {
	events, others []float64
	// eventWeights and otherWeights go with them, or are nil.
	eventWeights, otherWeights []float64
}

func (o Outcome) rank(p learn.Predictions, class int) ranking {
	return o.rankBy(p.Values[min(class, len(p.Values)):], p.Width, class)
}

// rankBy reads row i's score at values[i·stride].
func (o Outcome) rankBy(values []float64, stride, class int) ranking {
	scores := make([]float64, len(o.Y))
	events, others := 0, len(scores)
	for i, y := range o.Y {
		if score := values[i*stride]; int(y) == class {
			scores[events] = score
			events++
		} else {
			others--
			scores[others] = score
		}
	}
	r := ranking{events: scores[:events], others: scores[events:]}
	stats.Sort(r.events)
	stats.Sort(r.others)
	return r
}

// step is the rows that share one score.
type step struct {
	score          float64
	events, others float64 // at this score
	tp, fp         float64 // at this score or above
}

// steps goes through the distinct scores, highest first.
func (r ranking) steps() iter.Seq[step] {
	return func(yield func(step) bool) {
		var s step
		for e, o := len(r.events), len(r.others); e > 0 || o > 0; {
			if o == 0 || (e > 0 && r.events[e-1] > r.others[o-1]) {
				s.score = r.events[e-1]
			} else {
				s.score = r.others[o-1]
			}
			// Written as "not below" so that a NaN is consumed and the walk ends.
			for s.events = 0; e > 0 && !(r.events[e-1] < s.score); e-- {
				s.events += weightAt(r.eventWeights, e-1)
			}
			for s.others = 0; o > 0 && !(r.others[o-1] < s.score); o-- {
				s.others += weightAt(r.otherWeights, o-1)
			}
			s.tp, s.fp = s.tp+s.events, s.fp+s.others
			if !yield(s) {
				return
			}
		}
	}
}

func (r ranking) sizes() (events, others float64) {
	if r.eventWeights != nil || r.otherWeights != nil {
		return floats.Sum(r.eventWeights), floats.Sum(r.otherWeights)
	}
	return float64(len(r.events)), float64(len(r.others))
}

// area is the chance that an event outscores another row, ties counting half.
func (r ranking) area() float64 {
	wins := 0.0
	for s := range r.steps() {
		wins += s.others * (s.tp - s.events/2)
	}
	events, others := r.sizes()
	return wins / (events * others)
}

// averagePrecision is Σ Δrecall · precision, which unlike the trapezoid rule does not flatter
// (Davis and Goadrich 2006).
func (r ranking) averagePrecision() float64 {
	sum := 0.0
	for s := range r.steps() {
		sum += s.events * s.tp / (s.tp + s.fp)
	}
	events, others := r.sizes()
	if others == 0 {
		return math.NaN()
	}
	return sum / events
}

// roc keeps a threshold once the curve or the score has moved by 1/resolution since the last. Its
// limits use the variance of placement values (DeLong, DeLong and Clarke-Pearson 1988).
func (r ranking) roc(resolution float64) *metric.ROC {
	events, others := r.sizes()
	area := r.area()
	out := &metric.ROC{AUC: report.Num(area), Events: len(r.events), Others: len(r.others), Curve: []metric.Cut{}}
	var ofEvents, ofOthers float64
	last := step{score: math.Inf(1)}
	for s := range r.steps() {
		ofEvents += s.events * square((others-s.fp+s.others/2)/others-area)
		ofOthers += s.others * square((s.tp-s.events/2)/events-area)
		moved := max((s.tp-last.tp)/events, (s.fp-last.fp)/others, min(last.score, 2)-max(s.score, 0))
		if moved*resolution >= 1 || s.tp+s.fp == events+others {
			last = s
			out.Curve = append(out.Curve, metric.Cut{
				Threshold: s.score, TP: int(s.tp), FP: int(s.fp),
				Sens: report.Num(s.tp / events), Spec: report.Num(1 - s.fp/others), Precision: report.Num(s.tp / (s.tp + s.fp)),
			})
		}
	}
	margin := distuv.UnitNormal.Quantile(0.975) * math.Sqrt(ofEvents/(events*(events-1))+ofOthers/(others*(others-1)))
	out.Lower, out.Upper = report.Num(max(0, area-margin)), report.Num(min(1, area+margin))
	return out
}

// gain gives percents 1 to 100. Among tied scores it takes what a random order would find.
func (r ranking) gain() []metric.Gain {
	events, others := r.sizes()
	out := make([]metric.Gain, 0, 100)
	for s := range r.steps() {
		for percent := len(out) + 1; percent <= 100; percent++ {
			beyond := s.tp + s.fp - float64(percent)*(events+others)/100
			if beyond < 0 {
				break
			}
			found := 100 * (s.tp - beyond*s.events/(s.events+s.others)) / events
			out = append(out, metric.Gain{TestedPercent: percent, FoundPercent: report.Num(found), Lift: report.Num(found / float64(percent))})
		}
	}
	return out
}

// Area is the area under the ROC curve of one score a row, for one class against the rest.
func (o Outcome) Area(scores []float64, class int) float64 {
	return o.rankBy(scores, 1, class).area()
}

// Areas gives each class's area under the ROC curve, against the rest.
func (o Outcome) Areas(p learn.Predictions) []float64 {
	areas := make([]float64, o.Classes)
	for class := range areas {
		areas[class] = o.rank(p, class).area()
	}
	return areas
}
