package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// A predictor leaks when, alone, it leaves no more than this share of the error of guessing.
const (
	classesLeft  = 0.03
	varianceLeft = 0.002
)

// leastRows is the fewest rows in which a near-perfect fit is unlikely to be luck.
const leastRows = 20

// point is a row's predictor and outcome.
type point struct{ x, y float64 }

func leak(d *learn.Data, f *learn.Feature, sample []int) []report.Note {
	if len(sample) < leastRows {
		return nil
	}
	xs, points := stats.Gather(f.Values, sample), make([]point, len(sample))
	for i, x := range xs {
		if math.IsNaN(x) { // a value like any other: a cancellation date is blank for those who stayed
			xs[i] = math.Inf(1)
		}
	}
	for at, i := range stats.Order(xs) {
		points[at] = point{xs[i], d.Y[sample[i]]}
	}
	const advice = " If it is only known once the outcome is, it cannot help with new rows and the scores here are too good: leave it out."
	if d.Task().IsRegression() {
		if left := unexplained(points, f.Categorical()); left <= varianceLeft {
			return []report.Note{report.Notef("leak", "", "%q alone accounts for %s of the outcome's variation."+advice, f.Name, report.Percent(1-left))}
		}
		if !f.Categorical() && inOrder(points) {
			return []report.Note{report.Notef("leak", "", "%q alone puts the rows in the exact order of the outcome."+advice, f.Name)}
		}
	} else if wrong, guessing := misclassified(points, d.Classes, f.Categorical()); guessing >= leastRows/2 && float64(wrong) <= classesLeft*float64(guessing) {
		return []report.Note{report.Notef("leak", "", "%q alone gives the outcome away in %s of rows."+advice, f.Name, report.Percent(1-float64(wrong)/float64(len(points))))}
	}
	return nil
}

// eachValue visits the sorted points that share a value. A number that occurs only once comes with
// its neighbours on either side, so that it too can be predicted from other rows.
func eachValue(points []point, categorical bool, visit func(own, neighbours []point)) {
	pair := make([]point, 2)
	for from, to := 0, 0; from < len(points); from = to {
		for to < len(points) && points[to].x == points[from].x {
			to++
		}
		var neighbours []point
		if to-from == 1 && !categorical {
			pair[0], pair[1] = points[abs(from-1)], points[len(points)-1-abs(len(points)-1-to)]
			neighbours = pair
		}
		visit(points[from:to], neighbours)
	}
}

func abs(n int) int { return max(n, -n) }

// misclassified counts the errors of predicting each row from the others with its value, and those
// of always guessing the commonest class.
func misclassified(points []point, classes int, categorical bool) (wrong, guessing int) {
	all, counts := make([]int, classes), make([]int, classes)
	for _, p := range points {
		all[int(p.y)]++
	}
	commonest := slices.Index(all, slices.Max(all))
	eachValue(points, categorical, func(own, neighbours []point) {
		y := own[0].y
		switch {
		case neighbours != nil:
			if neighbours[0].y != y && neighbours[1].y != y || neighbours[0].y != neighbours[1].y && int(y) == commonest {
				wrong++
			}
		case len(own) == 1:
			if int(y) != commonest {
				wrong++
			}
		default:
			clear(counts)
			for _, p := range own {
				counts[int(p.y)]++
			}
			wrong += len(own) - slices.Max(counts)
		}
	})
	return wrong, len(points) - all[commonest]
}

// unexplained is the share of the outcome's variance that is left when each row is predicted from
// the others with its value. It is NaN for a constant outcome.
func unexplained(points []point, categorical bool) float64 {
	ys := make([]float64, len(points))
	for i, p := range points {
		ys[i] = p.y
	}
	mean, sd := stats.MeanSD(ys)
	if sd == 0 {
		return math.NaN()
	}
	squares := 0.0
	eachValue(points, categorical, func(own, neighbours []point) {
		sum := 0.0
		for _, p := range own {
			sum += p.y
		}
		for _, p := range own {
			predicted := mean
			if neighbours != nil {
				predicted = (neighbours[0].y + neighbours[1].y) / 2
			} else if len(own) > 1 {
				predicted = (sum - p.y) / float64(len(own)-1)
			}
			squares += (p.y - predicted) * (p.y - predicted)
		}
	})
	left := squares / (sd * sd * float64(len(points)-1))
	if !categorical { // a straight line does better on a skewed copy of the outcome
		left = min(left, offLine(points))
	}
	return left
}

// inOrder reports whether the outcome only rises, or only falls, over many values of a number. That
// finds a copy such as the logarithm of a skewed outcome, whose tail is too sparse for neighbours.
func inOrder(points []point) bool {
	rises, falls := 0, 0
	for i, p := range points[1:] {
		switch before := points[i]; {
		case p.y == before.y:
		case p.x == before.x || rises > 0 && falls > 0:
			return false
		case p.y > before.y:
			rises++
		default:
			falls++
		}
	}
	return min(rises, falls) == 0 && rises+falls >= leastRows
}

// offLine is 1 − r², or 1 where that is undefined.
func offLine(points []point) float64 {
	xs, ys := make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		xs[i], ys[i] = p.x, p.y
	}
	if r := stat.Correlation(xs, ys, nil); !math.IsNaN(r) {
		return max(0, 1-r*r)
	}
	return 1
}
