package hbglm

import (
	"cmp"
	"context"
	"hash/fnv"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// coefficients is what a prediction needs of one group.
type coefficients struct {
	mean  []float64
	draws [][]float64
	tau   []float64 // the variance or dispersion, if the family has one
}

func (m *model) knownGroup(j int) coefficients {
	size := m.shape.Varying
	c := coefficients{mean: m.means.Beta[j*size:][:size], draws: m.draws.Beta[j*size:][:size]}
	if m.Noises > 0 {
		c.tau = m.draws.Tau[min(j, m.Noises-1)]
	}
	return c
}

// newGroup draws a group from the upper level, once for each posterior draw. The stream follows
// from its label, so its rows share the draws wherever they are in a file. Its noise is that of a
// known group picked at random.
func (m *model) newGroup(ctx context.Context, label string, z []float64, precisions []bayes.Factor) (coefficients, error) {
	// sweeps is enough Gibbs steps to forget the start under several bounds. One bound needs one.
	const sweeps = 10
	name := fnv.New64a()
	name.Write([]byte(label))
	rng, size := task.Rand(m.Seed^name.Sum64()), m.shape.Varying
	c := coefficients{mean: make([]float64, size), draws: make([][]float64, size)}
	for i, theta := range m.means.Theta {
		c.mean[i%size] += z[i/size] * theta
	}
	var constraints bayes.Constraints
	beta, centre := make([]float64, size), make([]float64, size)
	for s, precision := range precisions {
		if err := ctx.Err(); err != nil {
			return c, err
		}
		clear(centre)
		for i, theta := range m.draws.Theta {
			centre[i%size] += z[i/size] * theta[s]
		}
		upper := bayes.Normal{Mean: centre, Precision: precision}
		upper.Draw(rng, beta)
		if !m.region.Contains(beta) {
			for k := range beta {
				beta[k] = m.limits[k].nearest(beta[k])
			}
			for range sweeps {
				constraints.Propose(rng, beta, beta, upper, m.region, 0)
			}
		}
		for k, b := range beta {
			c.draws[k] = append(c.draws[k], b)
		}
		if m.Noises > 0 {
			c.tau = append(c.tau, m.draws.Tau[rng.IntN(m.Noises)][s])
		}
	}
	for k := 0; k < size && m.region != nil; k++ {
		c.mean[k] = stats.Mean(c.draws[k])
	}
	return c, nil
}

// precisions gives the factor of Σ⁻¹ in each draw.
func (m *model) precisions(ctx context.Context) ([]bayes.Factor, error) {
	out := make([]bayes.Factor, m.count)
	for s := range out {
		var ok bool
		if out[s], ok = invert(ctx, rowOf(m.draws.Sigma, s), m.shape.Varying); !ok || ctx.Err() != nil {
			return nil, cmp.Or[error](ctx.Err(), learn.ErrDamaged)
		}
	}
	return out, nil
}

// invert factorises the inverse of a covariance. A predictor far from zero can leave intercept and
// slope correlated beyond what rounding allows, so it adds to the diagonal if it must.
func invert(ctx context.Context, covariance []float64, size int) (bayes.Factor, bool) {
	for _, ridge := range []float64{0, 1e-14, 1e-12, 1e-10} {
		ridged := bayes.Factor{Size: size, Values: slices.Clone(covariance)}
		for k := range size {
			ridged.Values[k*size+k] *= 1 + ridge
		}
		if precision, ok := ridged.Invert(ctx); ok {
			return precision, true
		}
	}
	return bayes.Factor{}, false
}
