package ensemble

import (
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

// Uncorrelated errors are best weighted by their inverse variances. The third member is the first
// with its errors doubled, so it would help only with a negative weight.
func TestSimplexMinimumHasTheClosedForm(t *testing.T) {
	weights := sparseWeights([]float64{1, 0, 2, 0, 3, 0, 2, 0, 4}, 3)
	for i, want := range []float64{0.75, 0.25, 0} {
		if !scalar.EqualWithinAbs(weights[i], want, 1e-8) {
			t.Errorf("weights are %v", weights)
		}
	}
}
