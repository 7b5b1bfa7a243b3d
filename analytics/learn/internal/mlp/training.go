package mlp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// embeddingRate multiplies the learning rate of the embeddings, whose weights are larger than the layers'.
	embeddingRate = 2
	// warmUp is the steps over which the learning rate rises.
	warmUp = 30
	// recency sets the average of the weights: at step t it moves recency/(t + recency − 1) of the way to
	// the newest (Shamir and Zhang 2013), and so spans about the last fifth of the steps.
	recency = 8
	// dropoutStarts is the number of places at which a row may start to read the dropout factors.
	dropoutStarts = 1 << 12
)

// training is one fit under way. It implements [learn.Training].
type training struct {
	network    model // with the newest weights
	heldOut    *learn.Frame
	codes      []code // by row and feature
	y, weights []float64
	order      []int
	random     *rand.Rand
	dropout    []float32 // 0 for a unit that is dropped, and for the others what restores their mean

	rate, decay   float64
	epochs, steps int

	pass                             *pass
	byValue                          []matrix // the loss's derivatives by the pass's values
	layers, byLayer, transposed      []matrix
	gradient, first, second, average []float32
}

func start(ctx context.Context, d *learn.Data, p learn.Params, heldOut *learn.Frame, seed uint64) (learn.Training, error) {
	t := &training{
		network: model{Format: savedFormat, Layers: p.Int("layers"), Units: padded(p.Int("units")), Scale: 1, outputs: d.Shape().Width()},
		heldOut: heldOut, y: d.Y, weights: stats.MeanOne(d.Weights, len(d.Y)), order: stats.Sequence(len(d.Y)),
		random: task.Rand(seed), rate: p.Float("rate"), decay: p.Float("decay"),
	}
	m := &t.network
	if d.Task().IsRegression() {
		m.Centre, m.Scale = affine.CentreAndScale(d.Y)
		t.y = affine.Standardised(d.Y, m.Centre, m.Scale)
	}
	if err := t.encode(ctx, d.X, p.Int("knots")); err != nil {
		return nil, err
	}
	t.initialise(d)

	batch := batchRows(len(d.Y))
	t.pass = m.newPass(batch)
	for _, width := range m.widths() {
		t.byValue = append(t.byValue, newMatrix(batch, width))
	}
	t.gradient = make([]float32, len(m.Weights))
	t.first, t.second = slices.Clone(t.gradient), slices.Clone(t.gradient)
	t.average, t.byLayer = slices.Clone(m.Weights), m.layers(t.gradient)
	for _, layer := range t.layers {
		t.transposed = append(t.transposed, newMatrix(layer.cols, layer.rows-tileRows))
	}
	t.dropout = make([]float32, dropoutStarts+m.Units)
	dropped := p.Float("dropout")
	for i := range t.dropout {
		if t.random.Float64() >= dropped {
			t.dropout[i] = float32(1 / (1 - dropped))
		}
	}
	return t, nil
}

func (t *training) encode(ctx context.Context, x *learn.Frame, knots int) error {
	features := len(x.Features)
	if features > mostEmbedded {
		knots = 0
	}
	t.network.Embeddings, t.codes = make([]embedding, features), make([]code, x.Rows*features)
	for j := range x.Features {
		e := newEmbedding(&x.Features[j], knots)
		for i, v := range x.Features[j].Values {
			t.codes[i*features+j] = e.encode(v)
		}
		t.network.Embeddings[j] = e
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// initialise draws the hidden layers with variance 1/inputs, and starts the outputs at the baseline.
func (t *training) initialise(d *learn.Data) {
	m := &t.network
	m.Weights = make([]float32, m.weightCount())
	weights := m.Weights
	for j := range m.Embeddings {
		m.Embeddings[j].initialise(weights, &d.X.Features[j], t.random)
		weights = weights[m.Embeddings[j].weightCount():]
	}
	t.layers = m.layers(m.Weights)
	active := max(1, len(m.Embeddings)) // at first each feature gives one input
	for _, layer := range t.layers[:m.Layers] {
		for i := range layer.rows - tileRows + 1 {
			for j := range layer.cols {
				layer.row(i)[j] = float32(t.random.NormFloat64() / math.Sqrt(float64(active)))
			}
		}
		active = m.Units
	}
	if d.Task().IsClassification() {
		totals, bias := affine.ClassWeights(d), t.layers[m.Layers].row(m.Units)
		for k, total := range totals {
			bias[k] = float32(math.Log(max(total/slices.Max(totals), 1e-6)))
		}
	}
}

// Advance implements [learn.Training].
func (t *training) Advance(ctx context.Context, epochs int) (learn.Predictions, error) {
	for ; t.epochs < epochs; t.epochs++ {
		t.random.Shuffle(len(t.order), func(i, j int) { t.order[i], t.order[j] = t.order[j], t.order[i] })
		for batch := range slices.Chunk(t.order, t.pass.values[0].rows) {
			if err := ctx.Err(); err != nil {
				return learn.Predictions{}, err
			}
			t.differentiate(batch)
			t.step()
		}
	}
	return t.Model().Predict(ctx, t.heldOut)
}

// Model implements [learn.Training].
func (t *training) Model() learn.Model {
	m := t.network
	m.Weights = slices.Clone(t.average)
	return &m
}

// differentiate sets the gradient of a batch's mean loss. Rows that a short batch lacks have no weight.
func (t *training) differentiate(batch []int) {
	m, p := &t.network, t.pass
	for i, row := range batch {
		for j, c := range t.codes[row*len(p.codes):][:len(p.codes)] {
			p.codes[j][i] = c
		}
	}
	scores := m.forward(p, t.layers, func() []float32 { return t.dropout[t.random.Uint32()%dropoutStarts:] })

	byScore, residuals := t.byValue[len(t.layers)], make([]float64, m.outputs)
	clear(byScore.data)
	for i, row := range batch {
		if readScores(residuals, scores.row(i)); m.outputs == 1 {
			residuals[0] -= t.y[row]
		} else {
			residuals[int(t.y[row])]--
		}
		for k, residual := range residuals {
			if math.Abs(residual) > faint {
				byScore.row(i)[k] = float32(residual * t.weights[row] / float64(scores.rows))
			}
		}
	}

	for l, layer := range slices.Backward(t.layers) {
		multiplyTransposed(t.byLayer[l], p.values[l], t.byValue[l+1])
		transpose(t.transposed[l], layer)
		multiply(t.byValue[l], t.byValue[l+1], t.transposed[l])
		if l > 0 {
			times(t.byValue[l].data, p.slopes[l-1].data)
		}
	}
	gradient, column := t.gradient, 0
	clear(gradient[:m.embeddingWeights()])
	for j := range m.Embeddings {
		e := &m.Embeddings[j]
		e.backward(t.byValue[0], column, gradient, p.codes[j])
		gradient, column = gradient[e.weightCount():], column+e.inputs()
	}
}

func (t *training) step() {
	t.steps++
	steps := float64(t.steps)
	rate := t.rate * min(1, steps/warmUp)
	unbiased := math.Sqrt(1-math.Pow(beta2, steps)) / (1 - math.Pow(beta1, steps))
	move := func(from, to int, factor float64) {
		runUpdate(&update{
			weights: t.network.Weights[from:to], gradient: t.gradient[from:to],
			first: t.first[from:to], second: t.second[from:to], average: t.average[from:to],
			rate: float32(factor * rate * unbiased), shrink: float32(1 - rate*t.decay), averaging: float32(recency / (steps + recency - 1)),
			firstRate: 1 - beta1, secondRate: 1 - beta2, epsilon: epsilon, faint: faint,
		})
	}
	embeddings := t.network.embeddingWeights()
	move(0, embeddings, embeddingRate)
	move(embeddings, len(t.gradient), 1)
}
