package affine

import (
	"context"
	"encoding/binary"

	"github.com/foldwise/foldwise/analytics/internal/shapley"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Reference implements [shapley.Model]. It is each feature's mean, as a little-endian float64.
func (m *Model) Reference(_ context.Context, x *learn.Frame) ([]byte, error) {
	if len(m.Scores) == 0 || len(m.Scores[0]) != len(x.Features)+1 {
		return nil, nil
	}
	means := make([]float64, len(x.Features))
	for j := range means {
		means[j] = stats.Mean(x.Features[j].Values)
	}
	return binary.Append(nil, binary.LittleEndian, means)
}

// Contributions implements [shapley.Model]. A feature contributes its slope times its distance from
// its mean (Lundberg and Lee 2017).
func (m *Model) Contributions(ctx context.Context, x *learn.Frame, reference []byte, owners []int, players int) (*shapley.Values, shapley.Link, error) {
	means := make([]float64, len(m.Scores[0])-1)
	if read, err := binary.Decode(reference, binary.LittleEndian, means); err != nil || read != len(reference) || !Whole(means, len(x.Features)) {
		return nil, nil, learn.ErrDamaged
	}
	values := shapley.New(x.Rows, players, len(m.Scores))
	for k, beta := range m.Scores {
		values.Base[k] = beta[0]
		for j, slope := range beta[1:] {
			if slope == 0 {
				continue
			}
			values.Base[k] += slope * means[j]
			for row, value := range x.Features[j].Values {
				values.Of(row, k)[owners[j]] += slope * (value - means[j])
			}
		}
	}
	return values, func(scores, out []float64) {
		copy(out, scores)
		m.Link.Apply(out, len(out))
	}, ctx.Err()
}
