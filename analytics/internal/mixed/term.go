package mixed

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// slicesPerStep bounds the coordinates of Σ that move in one collapsed update, as each costs a
// factorisation for every group.
const slicesPerStep = 10

// termChain is a chain's working space for one grouping.
type termChain struct {
	*term
	index      int
	state      *TermState
	covariance *bayes.Covariance
	marginal   *bayes.Marginal

	// gradient is that of each group's quadratics where its coefficients are 0.
	gradient       []float64
	groups, trials *bayes.Conditionals
	// absorbed is L⁻¹·X'Cf of group after group for each shared column f, where LL' is a group's precision.
	absorbed [][]float64
	// proposed is coefficients to test, and step their difference from the present ones.
	proposed, step, ratios []float64
}

func newTermChain(ctx context.Context, index int, t *term, state *TermState, shared int) termChain {
	size, groups := t.Size(), len(t.Keys)
	c := termChain{
		term: t, index: index, state: state, covariance: bayes.NewCovariance(size), marginal: bayes.NewMarginal(size, groups),
		groups: bayes.NewConditionals(size, groups), trials: bayes.NewConditionals(size, groups),
		absorbed: vec.NewMatrix(shared, groups*size).RowViews(), ratios: make([]float64, groups),
		gradient: make([]float64, groups*size), proposed: make([]float64, groups*size), step: make([]float64, groups*size),
	}
	c.covariance.Set(ctx, state.Covariance)
	return c
}

func (t *termChain) of(values []float64, j int) []float64 { return values[j*len(t.x):][:len(t.x)] }

// updateTerm moves Σ, α and the coefficients of one grouping. It fails on a singular matrix, or if
// ctx ends.
func (c *Chain) updateTerm(ctx context.Context, rng *rand.Rand, t *termChain) bool {
	c.findGradients(t)
	if !c.updateCovariance(ctx, rng, t) || !c.findAlpha(ctx, t) {
		return false
	}
	if c.likelihood == nil {
		c.alpha.Draw(rng, c.trial.alpha)
		floats.Add(t.groups.Means, c.meanShift(t))
		for j := range t.Keys {
			t.groups.Of(j).Draw(rng, t.of(t.proposed, j))
		}
		c.move(t, c.trial.alpha)
	} else {
		c.updateAlpha(rng, t)
		c.updateGroups(rng, t)
	}
	c.updateCovarianceGivenGroups(ctx, rng, t)
	return ctx.Err() == nil
}

// moveToMode takes α and one grouping's coefficients to their mode under the quadratics.
func (c *Chain) moveToMode(ctx context.Context, t *termChain) bool {
	c.findGradients(t)
	if !c.condition(ctx, t, t.groups) || !c.findAlpha(ctx, t) {
		return false
	}
	copy(c.trial.alpha, c.alpha.Mean)
	floats.AddTo(t.proposed, t.groups.Means, c.meanShift(t))
	c.move(t, c.trial.alpha)
	return true
}

// findGradients takes the quadratics' gradients in α and in the grouping's coefficients, with those
// coefficients at 0.
func (c *Chain) findGradients(t *termChain) {
	size, scale, own := t.Size(), c.noisePrecision(), c.products.terms[t.index]
	scores := c.trial.eta
	vec.Times(scores, c.products.Curvature, c.eta)
	floats.SubTo(scores, c.products.Slope, scores)
	clear(t.gradient)
	for k, x := range t.x {
		sumByGroup(t.gradient[k:], size, t.Codes, scores, x)
	}
	for at := range t.gradient {
		t.gradient[at] = scale * (t.gradient[at] + bayes.Dot(t.of(t.state.B, at/size), own.own[at*size:]))
	}
	for f, column := range c.model.F {
		c.alphaGradient[f] = scale * (vec.Dot(column, scores) + vec.Dot(own.withShared[f], t.state.B))
	}
}

// condition sets each group's distribution under the quadratics, given all else.
func (c *Chain) condition(ctx context.Context, t *termChain, into *bayes.Conditionals) bool {
	scale, own, prior := c.noisePrecision(), c.products.terms[t.index].own, t.covariance.Precision
	copy(into.Means, t.gradient)
	for j := range t.Keys {
		group := into.Of(j)
		for at, p := range prior {
			group.Precision.Values[at] = p + scale*own[j*len(prior)+at]
		}
		if !group.Precision.Factorise(ctx) {
			return false
		}
		group.Precision.Solve(group.Mean)
	}
	return true
}

// updateCovariance moves Σ with the coefficients integrated out, and leaves their conditionals up to
// date. Unless the outcome is Gaussian, each coefficient is carried to the same whitened residual.
func (c *Chain) updateCovariance(ctx context.Context, rng *rand.Rand, t *termChain) bool {
	if c.likelihood != nil && !c.condition(ctx, t, t.groups) {
		return false
	}
	size, own := t.Size(), c.products.terms[t.index].own
	scale := c.noisePrecision()
	for j := range t.Keys {
		t.marginal.SetGroup(j, t.of(t.gradient, j), own[j*size*size:], size, scale)
	}
	// A random order makes the scan reversible, as a proposal must be.
	chosen := rng.Perm(len(t.state.Widths))[:min(len(t.state.Widths), slicesPerStep)]
	next := c.sliceCovariance(ctx, rng, t, chosen, t.state.Widths, func() float64 { return t.marginal.LogDensity(ctx, t.covariance) })
	accepted := c.condition(ctx, t, t.trials)
	if c.likelihood == nil && !accepted {
		return false
	}
	if c.likelihood != nil && accepted {
		for j := range t.Keys {
			t.groups.Of(j).Whiten(t.of(t.proposed, j), t.of(t.state.B, j))
			t.trials.Of(j).Unwhiten(t.of(t.proposed, j))
		}
		accepted = c.test(rng, t, c.state.Alpha, 0)
	}
	if accepted {
		t.groups, t.trials = t.trials, t.groups
	} else {
		copy(next, t.state.Covariance)
		t.covariance.Set(ctx, next)
	}
	for i := 0; i < len(chosen) && c.tuning; i++ {
		bayes.TuneWidth(&t.state.Widths[chosen[i]], next[chosen[i]]-t.state.Covariance[chosen[i]])
	}
	t.state.Covariance = next
	return true
}

// sliceCovariance gives new coordinates of Σ, and leaves the covariance set to them.
func (c *Chain) sliceCovariance(ctx context.Context, rng *rand.Rand, t *termChain, chosen []int, widths []float64, logLik func() float64) []float64 {
	next := slices.Clone(t.state.Covariance)
	logDensity := func() float64 {
		t.covariance.Set(ctx, next)
		return logLik() + t.covariance.WeakLogPrior(c.model.Scale) + t.covariance.LogJacobian
	}
	present := logDensity()
	for _, i := range chosen {
		next[i], present = bayes.Slice(rng, next[i], present, widths[i], func(x float64) float64 {
			next[i] = x
			return logDensity()
		})
	}
	t.covariance.Set(ctx, next)
	return next
}

// updateCovarianceGivenGroups is the centred update, which suits groups that are well determined
// (Yu and Meng 2011). It needs only the coefficients' scatter matrix.
func (c *Chain) updateCovarianceGivenGroups(ctx context.Context, rng *rand.Rand, t *termChain) {
	size := t.Size()
	scatter := make([]float64, size*size)
	for b := range slices.Chunk(t.state.B, size) {
		for k, x := range b {
			bayes.Axpy(x, b, scatter[k*size:])
		}
	}
	free := len(t.state.Widths)
	chosen := rng.Perm(free)[:min(free, slicesPerStep)]
	t.state.Covariance = c.sliceCovariance(ctx, rng, t, chosen, slices.Repeat([]float64{2}, free), func() float64 {
		return -float64(len(t.Keys))*t.covariance.LogRoot - bayes.Dot(scatter, t.covariance.Precision)/2
	})
}

// findAlpha sets the distribution of α with the grouping's coefficients integrated out. Its precision
// is the prior's plus the Schur complement F'CF − Σ_j G_j'V_jG_j, where G_j = X_j'CF and V_j is a
// group's conditional covariance.
func (c *Chain) findAlpha(ctx context.Context, t *termChain) bool {
	scale, shared := c.noisePrecision(), len(c.model.F)
	withShared := c.products.terms[t.index].withShared
	for f, column := range withShared {
		floats.ScaleTo(t.absorbed[f], scale, column)
		t.groups.SolveLower(t.absorbed[f])
	}
	absorbed, err := linalg.NewDesign(len(t.step), t.absorbed).Gram(ctx, nil)
	if err != nil {
		return false
	}
	for f := range shared {
		prior := c.model.Precision[f*shared:][:shared]
		for g := range f + 1 {
			c.alpha.Precision.Values[f*shared+g] = prior[g] + scale*c.products.shared.Row(f)[g] - absorbed.Row(f)[g]
		}
		c.alpha.Mean[f] = c.alphaGradient[f] - scale*vec.Dot(withShared[f], t.groups.Means) + c.model.Linear[f] - bayes.Dot(prior, c.state.Alpha)
	}
	if !c.alpha.Precision.Factorise(ctx) {
		return false
	}
	c.alpha.Precision.Solve(c.alpha.Mean)
	floats.Add(c.alpha.Mean, c.state.Alpha)
	return true
}

// meanShift is how the groups' conditional means change when α moves to the trial's.
func (c *Chain) meanShift(t *termChain) []float64 {
	shift := t.trials.Means
	clear(shift)
	for f, alpha := range c.trial.alpha {
		vec.Axpy(c.state.Alpha[f]-alpha, t.absorbed[f], shift)
	}
	t.groups.SolveUpper(shift)
	return shift
}

// updateAlpha proposes α, with each group's coefficients following their conditional mean.
func (c *Chain) updateAlpha(rng *rand.Rand, t *termChain) {
	reverse, normal := c.alpha.Propose(rng, c.trial.alpha, c.state.Alpha, t.state.AlphaScale)
	shift := c.meanShift(t)
	floats.AddTo(t.proposed, t.state.B, shift)
	accepted := c.test(rng, t, c.trial.alpha, reverse+normal)
	if accepted {
		floats.Add(t.groups.Means, shift)
	}
	if c.tuning {
		t.state.AlphaScale.Tune(accepted)
	}
}

// updateGroups proposes every group's coefficients. They are independent, so each has a test of its own.
func (c *Chain) updateGroups(rng *rand.Rand, t *termChain) {
	for j := range t.Keys {
		reverse, normal := t.groups.Of(j).Propose(rng, t.of(t.proposed, j), t.of(t.state.B, j), t.state.GroupScales[j])
		t.ratios[j] = reverse + normal
	}
	c.evaluate(t, c.state.Alpha)
	for i, j := range t.Codes {
		t.ratios[j] += c.trial.remainder[i] - c.remainder[i]
	}
	accepted := make([]bool, len(t.Keys))
	for j, ratio := range t.ratios {
		if accepted[j] = bayes.Accept(rng, ratio); accepted[j] {
			copy(t.of(t.state.B, j), t.of(t.proposed, j))
		}
		if c.tuning {
			t.state.GroupScales[j].Tune(accepted[j])
		}
	}
	for i, j := range t.Codes {
		if accepted[j] {
			c.eta[i], c.remainder[i] = c.trial.eta[i], c.trial.remainder[i]
		}
	}
}

// addSteps adds to eta the change from the present α and coefficients to the given and proposed ones.
func (c *Chain) addSteps(eta []float64, t *termChain, alpha []float64) {
	for f, column := range c.model.F {
		if step := alpha[f] - c.state.Alpha[f]; step != 0 {
			vec.Axpy(step, column, eta)
		}
	}
	t.addTo(eta, floats.SubTo(t.step, t.proposed, t.state.B))
}

// move takes α and the proposed coefficients without a test.
func (c *Chain) move(t *termChain, alpha []float64) {
	c.addSteps(c.eta, t, alpha)
	copy(c.state.Alpha, alpha)
	copy(t.state.B, t.proposed)
}

// evaluate sets the trial's η and remainder at α and the proposed coefficients.
func (c *Chain) evaluate(t *termChain, alpha []float64) {
	copy(c.trial.eta, c.eta)
	c.addSteps(c.trial.eta, t, alpha)
	c.findRemainder(c.trial.remainder, c.trial.eta)
}

// test takes α and the proposed coefficients if the Metropolis test passes.
func (c *Chain) test(rng *rand.Rand, t *termChain, alpha []float64, logRatio float64) bool {
	c.evaluate(t, alpha)
	if !bayes.Accept(rng, logRatio+floats.Sum(c.trial.remainder)-floats.Sum(c.remainder)) {
		return false
	}
	c.eta, c.trial.eta = c.trial.eta, c.eta
	c.remainder, c.trial.remainder = c.trial.remainder, c.remainder
	copy(c.state.Alpha, alpha)
	copy(t.state.B, t.proposed)
	return true
}
