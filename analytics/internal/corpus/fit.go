package corpus

import (
	"context"
	"hash/crc32"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// The vocabulary is the terms that at least two rows have. Beyond these bounds only the commonest stay.
	maxTerms   = 50_000
	maxWeights = 1_000_000

	innerFolds = 5
	// penalty is λ in Σ loss + λ‖w‖². Rows have length 1, so one value suits most texts.
	penalty = 1.0
	// interceptFeature is the constant through which the intercept is learned, and so slightly penalised.
	interceptFeature = 0.5
	maxEpochs        = 20
	// tolerance is the mean size of the dual gradient at which the search stops, in units of the margin.
	tolerance = 0.02
)

// Training is the rows that a model learns from.
type Training struct {
	Documents []float64 // as for [Model.Scores]
	Y         []float64
	// Classes lists the classes that get a score, each against the rest. It is nil for a numeric outcome,
	// which gets one score in its own units.
	Classes []int
	Weights []float64 // may be nil
}

// Fit is a model, with scores for its own training rows.
type Fit struct {
	Model *Model
	// Scores are cross-fitted: a row's come from weights that were learned without it. They are as
	// uncertain as a new row's will be, so a learner that is fitted to them does not trust the text too much.
	Scores [][]float64
}

// Learn fits a linear model to the rows' terms once for each of five inner folds, and averages the five for
// new rows. The answer may be shared with other callers, and must not be changed.
func (c *Corpus) Learn(ctx context.Context, t Training) (*Fit, error) {
	return c.fits.get(t, func() (*Fit, error) { return c.learn(ctx, t) })
}

func (c *Corpus) learn(ctx context.Context, t Training) (*Fit, error) {
	x, err := c.split(ctx)
	if err != nil {
		return nil, err
	}
	scores := max(1, len(t.Classes))
	model, place := x.vocabulary(t.Documents, min(maxTerms, maxWeights/scores))
	p := &problem{terms: len(model.Terms), hinge: t.Classes != nil, weights: stats.MeanOne(t.Weights, len(t.Y))}
	total := 0
	for _, rows := range model.rows {
		total += rows
	}
	entries := make([]entry, 0, total)
	for i, value := range t.Documents {
		document, from := x.document(value), len(entries)
		entries = x.vector(entries, document, place, model.IDF)
		p.rows = append(p.rows, entries[from:])
		// Copies of a text share a fold, so that resampling with replacement cannot leak the outcome.
		fold := i % innerFolds
		if document < len(c.texts) {
			fold = int(crc32.ChecksumIEEE([]byte(c.texts[document])) % innerFolds)
		}
		p.folds = append(p.folds, fold)
	}

	fit := &Fit{Model: model, Scores: make([][]float64, scores)}
	model.Weights = make([]codec.Floats, scores)
	for k := range scores {
		targets, centre, scale := t.targets(k)
		if model.Weights[k], fit.Scores[k], err = p.crossFit(ctx, targets); err != nil {
			return nil, err
		}
		for j := range model.Weights[k] {
			model.Weights[k][j] *= scale
		}
		model.Weights[k][p.terms] += centre
		for i, score := range fit.Scores[k] {
			fit.Scores[k][i] = centre + scale*score
		}
	}
	return fit, nil
}

// targets gives ±1 for a class, or the standardised outcome with its mean and standard deviation.
func (t Training) targets(score int) (targets []float64, centre, scale float64) {
	targets = make([]float64, len(t.Y))
	if t.Classes != nil {
		for i, class := range t.Y {
			if targets[i] = -1; int(class) == t.Classes[score] {
				targets[i] = 1
			}
		}
		return targets, 0, 1
	}
	if centre, scale = stats.MeanSD(t.Y); !(scale > 0) {
		scale = 1
	}
	for i, y := range t.Y {
		targets[i] = (y - centre) / scale
	}
	return targets, centre, scale
}

// vocabulary chooses the terms, and gives each the idf 1 + log((1 + n)/(1 + rows that have it)).
func (x *index) vocabulary(documents []float64, most int) (m *Model, place []int32) {
	rows := make([]int32, len(x.parts))
	var seen []int32 // in order of first appearance, so that the other documents of the corpus change nothing
	for _, value := range documents {
		document := x.document(value)
		for _, term := range x.terms[x.start[document]:x.start[document+1]] {
			if rows[term]++; rows[term] == 2 {
				seen = append(seen, term)
			}
		}
	}
	least := int32(2)
	if len(seen) > most {
		counts := make([]int32, len(seen))
		for k, term := range seen {
			counts[k] = rows[term]
		}
		slices.Sort(counts)
		least = counts[len(counts)-most-1] + 1
	}
	m, place = &Model{}, make([]int32, len(rows))
	for _, term := range seen {
		if rows[term] >= least {
			m.Terms, m.rows = append(m.Terms, x.name(term)), append(m.rows, int(rows[term]))
			m.IDF = append(m.IDF, 1+math.Log(float64(1+len(documents))/float64(1+rows[term])))
			place[term] = int32(len(m.Terms))
		}
	}
	return m, place
}

// problem is the training rows as a sparse matrix.
type problem struct {
	rows    [][]entry
	folds   []int
	weights []float64
	terms   int
	hinge   bool
}

// crossFit gives the mean of the inner folds' weights, and each row's score from the fold that left it out.
func (p *problem) crossFit(ctx context.Context, targets []float64) (mean, scores []float64, err error) {
	mean, scores = make([]float64, p.terms+1), make([]float64, len(p.rows))
	byFold := make([][]float64, innerFolds)
	err = task.For(ctx, innerFolds, func(_, fold int) (err error) {
		byFold[fold], err = p.solve(ctx, targets, fold)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	for _, weights := range byFold {
		vec.Axpy(1.0/innerFolds, weights, mean)
	}
	// One intercept serves every row. A fold's own is lower wherever its held-out outcomes are higher, and
	// a learner would take that for a signal.
	for i, row := range p.rows {
		scores[i] = mean[p.terms] + dot(row, byFold[p.folds[i]])
	}
	return mean, scores, nil
}

// solve minimises Σ cᵢ·lossᵢ + λ‖w‖² over the rows outside a fold. The loss is the squared hinge for a class,
// which makes a linear support vector machine, and the squared error for a number, which makes ridge
// regression. It is dual coordinate descent (Hsieh et al. 2008), with w = Σ αᵢxᵢ and αᵢ carrying the sign of yᵢ.
func (p *problem) solve(ctx context.Context, y []float64, heldOut int) ([]float64, error) {
	w, alpha := make([]float64, p.terms+1), make([]float64, len(p.rows))
	intercept := &w[p.terms]
	order := slices.DeleteFunc(stats.Sequence(len(p.rows)), func(i int) bool { return p.folds[i] == heldOut })
	random := task.Rand(0, heldOut)
	for range maxEpochs {
		random.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
		gradients := 0.0
		for _, i := range order {
			row, d := p.rows[i], penalty/p.weights[i]
			curvature := float64(min(1, len(row))) + interceptFeature*interceptFeature + d
			next := alpha[i] - (dot(row, w)+*intercept-y[i]+d*alpha[i])/curvature
			if p.hinge && next*y[i] < 0 {
				next = 0
			}
			step := next - alpha[i]
			if step == 0 {
				continue
			}
			for _, e := range row {
				w[e.term] += step * float64(e.value)
			}
			*intercept += step * interceptFeature * interceptFeature
			alpha[i] = next
			gradients += math.Abs(step) * curvature
		}
		if ctx.Err() != nil || gradients <= tolerance*float64(len(order)) {
			break
		}
	}
	return w, ctx.Err()
}
