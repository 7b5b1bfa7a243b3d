package network

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// Blocks are summed in shards that depend on the data alone, so that threads change no number.
const mostShards, leastShardBlocks = 16, 16

// block is a run of training rows. Its padding has no weight.
type block struct {
	inputs     vec.Matrix
	inputRows  [][]float64
	y, weights []float64
}

func newBlocks(d *learn.Data, u units) []block {
	var blocks []block
	weights := stats.MeanOne(d.Weights, d.X.Rows)
	for from := 0; from < d.X.Rows; from += blockRows {
		b := block{inputs: inputBlock(d.X, from)}
		b.inputRows, b.y, b.weights = b.inputs.RowViews(), make([]float64, b.inputs.Cols), make([]float64, b.inputs.Cols)
		for i := range min(blockRows, d.X.Rows-from) {
			b.y[i], b.weights[i] = (d.Y[from+i]-u.centre)/u.scale, weights[from+i]
		}
		blocks = append(blocks, b)
	}
	return blocks
}

// objective is the squared error, or the negative log-likelihood, plus Σ decay·(weight − origin)².
type objective struct {
	decay, origin []float64
	shards        []*shard
}

// shard sums the loss and its gradient over some blocks.
type shard struct {
	pass
	blocks   []block
	loss     float64
	gradient []float64
	back     vec.Matrix // the loss's derivative by each unit's input
	views    [2][][]float64
	spare    [2][blockRows]float64
}

func newShards(l layout, blocks []block) []*shard {
	shards := make([]*shard, max(1, min(mostShards, len(blocks)/leastShardBlocks)))
	for i := range shards {
		shards[i] = &shard{
			pass:     newPass(l, blocks[0].inputs.Cols),
			blocks:   blocks[i*len(blocks)/len(shards) : (i+1)*len(blocks)/len(shards)],
			gradient: make([]float64, l.weightCount()), back: vec.NewMatrix(l.units, blocks[0].inputs.Cols),
		}
	}
	return shards
}

func (o *objective) evaluate(ctx context.Context, weights, gradient []float64) (float64, error) {
	err := task.For(ctx, len(o.shards), func(_, i int) error { return o.shards[i].evaluate(ctx, weights) })
	loss := 0.0
	for i, w := range weights {
		gradient[i] = 2 * o.decay[i] * (w - o.origin[i])
		loss += gradient[i] * (w - o.origin[i]) / 2
	}
	for _, s := range o.shards {
		loss += s.loss
		vec.Axpy(1, s.gradient, gradient)
	}
	return loss, err
}

func (s *shard) evaluate(ctx context.Context, weights []float64) error {
	s.loss = 0
	clear(s.gradient)
	for i := range s.blocks {
		b := &s.blocks[i]
		s.forward(weights, b.inputs)
		switch s.classes {
		case 0:
			s.loss += squaredLoss(s.scores.Row(0), b)
		case 2:
			s.loss += s.logisticLoss(s.scores.Row(0), b)
		default:
			s.loss += s.softmaxLoss(b)
		}
		s.backward(weights, b)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// backward adds to the gradient, once each score has been replaced by the loss's derivative by it.
func (s *shard) backward(weights []float64, b *block) {
	_, toOutput := s.layers(weights)
	byHidden, byOutput := s.layers(s.gradient)
	vec.AddDots(byOutput, s.rows(0, s.scores), s.rows(1, s.hidden))
	toOutput.Cols, s.back.Cols = s.units, b.inputs.Cols
	vec.TransMul(s.back, toOutput, s.scores)
	for u := range s.units {
		vec.TimesLogisticSlope(s.back.Row(u), s.hidden.Row(u))
	}
	vec.AddDots(byHidden, s.rows(0, s.back), b.inputRows)
}

// rows is m.RowViews in one of the shard's own lists.
func (s *shard) rows(list int, m vec.Matrix) [][]float64 {
	s.views[list] = s.views[list][:0]
	for i := range m.Rows {
		s.views[list] = append(s.views[list], m.Row(i))
	}
	return s.views[list]
}

func squaredLoss(scores []float64, b *block) (loss float64) {
	for i, score := range scores {
		residual := score - b.y[i]
		loss += b.weights[i] * residual * residual
		scores[i] = 2 * b.weights[i] * residual
	}
	return loss
}

func (s *shard) logisticLoss(scores []float64, b *block) (loss float64) {
	likelier := s.spare[0][:len(scores)] // the probability of the likelier class
	for i, z := range scores {
		likelier[i] = math.Abs(z)
	}
	vec.Logistic(likelier, likelier)
	for i, z := range scores {
		loss += b.weights[i] * (max(z, 0) - b.y[i]*z - math.Log(likelier[i]))
		scores[i] = b.weights[i] * (0.5 + math.Copysign(likelier[i]-0.5, z) - b.y[i])
	}
	return loss
}

func (s *shard) softmaxLoss(b *block) (loss float64) {
	top, sum := s.spare[0][:len(b.y)], s.spare[1][:len(b.y)]
	copy(top, s.scores.Row(0))
	for k := 1; k < s.classes; k++ {
		for i, z := range s.scores.Row(k) {
			top[i] = max(top[i], z)
		}
	}
	for i, y := range b.y {
		loss += b.weights[i] * (top[i] - s.scores.Row(int(y))[i])
	}
	clear(sum)
	for k := range s.classes {
		row := s.scores.Row(k)
		floats.Sub(row, top)
		vec.Exp(row, row)
		floats.Add(sum, row)
	}
	for i, w := range b.weights {
		loss += w * math.Log(sum[i])
		sum[i] = w / sum[i]
	}
	for k := range s.classes {
		vec.Times(s.scores.Row(k), s.scores.Row(k), sum)
	}
	for i, y := range b.y {
		s.scores.Row(int(y))[i] -= b.weights[i]
	}
	return loss
}
