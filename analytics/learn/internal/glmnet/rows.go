package glmnet

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// byRows works on the rows themselves, for problems too wide to hold a Hessian: the paper's naive
// updates. It visits only the coefficients that are not zero, or are close to leaving it.
type byRows struct {
	*problem
	about        point
	pen          penalty
	theta        []float64
	blocks       []block   // one for each score
	average      []float64 // among several classes, each row's changes weighted by its probabilities
	pull, before []float64 // scratch
	rng          *rand.Rand
}

// block is one score's part of the approximation, a weighted least squares problem.
type block struct {
	working []coordinate
	// change is how far the linear predictor has moved, and information its curvature.
	change, information []float64
	weight              float64   // the sum of the information
	odds                []float64 // among several classes, 1/(1 − p)
}

// coordinate is a coefficient that moves together with the intercept, so that its column is centred
// under the information without being copied.
type coordinate struct {
	column                 int
	mean, slope, curvature float64
}

func newByRows(p *problem) *byRows {
	rows := p.x.Rows()
	q := &byRows{problem: p, blocks: make([]block, p.scores()), rng: task.Rand(1)}
	for k := range q.blocks {
		q.blocks[k] = block{change: make([]float64, rows), information: make([]float64, rows)}
		if p.multinomial != nil {
			q.blocks[k].odds = make([]float64, rows)
		}
	}
	if p.multinomial != nil {
		q.average, q.pull, q.before = make([]float64, rows), make([]float64, rows), make([]float64, rows)
	}
	return q
}

func (q *byRows) moved(_, _ point, _ bool) {}

func (q *byRows) minimise(ctx context.Context, about point, pen penalty, negligible float64) (_ []float64, done bool, err error) {
	const maxSweeps = 500
	q.about, q.pen, q.theta = about, pen, slices.Clone(about.theta)
	clear(q.average)
	for k := range q.blocks {
		if err := q.prepare(ctx, k); err != nil {
			return nil, false, err
		}
	}
	precision, history := negligible/4, [][]float64(nil)
	for sweep := range maxSweeps {
		gains := 0.0
		for k := range q.blocks {
			gain, err := q.sweep(ctx, k)
			if err != nil {
				return nil, false, err
			}
			gains += gain
		}
		if sweep == 0 {
			// Far from the answer the approximation is rough, and not worth solving finely.
			precision = max(precision, 1e-3*gains)
		}
		if gains <= precision {
			return q.theta, true, nil
		}
		if history = append(history, q.workingValues()); len(history) > andersonSteps {
			if err := q.accelerate(ctx, history); err != nil {
				return nil, false, err
			}
			q.shuffle()
			history = append(history[:0], q.workingValues())
		}
	}
	return q.theta, false, nil
}

// shuffle changes the order of a sweep. Where many columns share a common factor, any fixed order
// converges far more slowly than a random one.
func (q *byRows) shuffle() {
	for _, b := range q.blocks {
		q.rng.Shuffle(len(b.working), func(i, j int) { b.working[i], b.working[j] = b.working[j], b.working[i] })
	}
}

// prepare sets up one score's block. A coefficient that it wrongly leaves out joins at the next step.
func (q *byRows) prepare(ctx context.Context, k int) error {
	const nearly = 0.9
	b, theta, gradient := &q.blocks[k], q.part(q.theta, k), q.part(q.about.gradient, k)
	clear(b.change)
	q.likelihood.Information(b.information, k, k)
	if q.multinomial != nil {
		for i, p := range q.multinomial.Probabilities(k) {
			b.odds[i] = 1 / (1 - p + 1e-12)
		}
	}
	b.working, b.weight = b.working[:0], max(q.x.Dot(0, b.information), 1e-50*q.total)
	for _, j := range q.watched[1:] {
		if theta[j] == 0 && math.Abs(gradient[j]) < nearly*q.pen.lasso {
			continue
		}
		mean, scale := q.x.Dot(j, b.information)/b.weight, q.scale[j]
		squares := q.x.WeightedDot(b.information, j, q.x.Column(j))
		b.working = append(b.working, coordinate{
			column: j, mean: mean, slope: gradient[j] - (mean-q.centre[j])/scale*gradient[0],
			curvature: max(squares-b.weight*mean*mean, linalg.Singular*squares) / (scale * scale * q.total),
		})
		if len(b.working)%checkEvery == 0 && ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}

// checkEvery is the number of columns visited between looks at the context.
const checkEvery = 64

// pullOf gives what, times the information, the changes add to each row's slope in a score. Among
// several classes that slope has moved by w·p·(change − average).
func (q *byRows) pullOf(b *block) []float64 {
	if q.multinomial == nil {
		return b.change
	}
	copy(q.pull, b.change)
	vec.Axpy(-1, q.average, q.pull)
	vec.Times(q.pull, q.pull, b.odds)
	return q.pull
}

// sweep updates one score's coordinates, and gives twice the gain.
func (q *byRows) sweep(ctx context.Context, k int) (float64, error) {
	b := &q.blocks[k]
	if q.multinomial == nil {
		return q.descend(ctx, k, b.change)
	}
	copy(q.before, q.pullOf(b))
	gain, err := q.descend(ctx, k, q.pull)
	vec.Axpy(-1, q.before, q.pull)
	vec.Axpy(1, q.pull, b.change)
	vec.Times(q.pull, q.pull, q.multinomial.Probabilities(k))
	vec.Axpy(1, q.pull, q.average)
	return gain, err
}

// descend adds the coordinates' moves to pull. The intercept's is added once, at the end, which keeps
// the work for a dummy to its own rows.
func (q *byRows) descend(ctx context.Context, k int, pull []float64) (gain float64, err error) {
	b, theta := &q.blocks[k], q.part(q.theta, k)
	sum := vec.Dot(b.information, pull)
	slope := q.part(q.about.gradient, k)[0] * q.total
	gain = (slope + sum) * (slope + sum) / (b.weight * q.total)
	for at, c := range b.working {
		j, scale := c.column, q.scale[c.column]
		slope := c.slope + (q.x.WeightedDot(b.information, j, pull)-c.mean*sum)/(scale*q.total)
		if change := q.pen.move(j, theta[j], slope, c.curvature); change != 0 {
			q.x.Axpy(change/scale, j, pull)
			theta[j], theta[0] = theta[j]+change, theta[0]+change/scale*q.centre[j]
			sum += change / scale * c.mean * b.weight
			gain += c.curvature * change * change
		}
		if at%checkEvery == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
	}
	change := -(slope + sum) / b.weight
	theta[0] += change
	q.x.Axpy(change, 0, pull)
	return gain, nil
}
