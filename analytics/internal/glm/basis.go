package glm

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

const (
	// doubtful is the share of a column's sum of squares below which a Gram matrix holds too
	// few digits of what is new in it.
	doubtful = 1e-6
	// A column is aliased when what is new in it is under this share of its length, as in R's lm.
	aliased = 1e-7
	// That would drop a column for being far from zero, as timestamps are. So a share of its spread
	// is enough to keep it, unless that is no more than rounding error.
	enoughOfSpread, roundingError = 1e-4, 1e-11
)

// Basis is well-conditioned columns with the same span as the given ones.
//
// Normal equations are fast but square the condition number. So a column that earlier ones
// nearly explain is replaced by its residual on them, worked out from the data, and the Gram
// matrix is taken again, as in CholeskyQR2 (Fukaya et al. 2014). Centring is the case where the
// intercept does the explaining. Ordinary columns are never copied.
type Basis struct {
	*linalg.Design
	Transform
	factor *linalg.Cholesky // of the weighted Gram matrix
}

// Transform leads from a basis back to the given columns.
type Transform struct {
	given   int   // how many there were
	kept    []int // those that are not aliased
	changes []change
}

// change records that a column became (itself − Σ weights[k]·column[on[k]]) / scale.
type change struct {
	column  int
	on      []int
	weights []float64
	scale   float64
}

// NewBasis drops each column that earlier columns explain. w may be nil.
func NewBasis(ctx context.Context, rows int, given [][]float64, w []float64) (*Basis, error) {
	b := &Basis{Transform: Transform{given: len(given), kept: stats.Sequence(len(given))}}
	columns := slices.Clone(given)
	b.avoidOverflow(columns)
	floors := make([]float64, len(given))
	for {
		b.Design = linalg.NewDesign(rows, stats.Gather(columns, b.kept))
		gram, err := b.Gram(ctx, w)
		if err != nil {
			return nil, err
		}
		if b.factor, err = linalg.Factorise(ctx, gram, doubtful); err != nil {
			return nil, err
		}
		if b.factor.Rank() == b.Width() {
			return b, nil
		}
		if err := b.resolveDoubts(ctx, columns, floors, w); err != nil {
			return nil, err
		}
	}
}

func (b *Basis) avoidOverflow(columns [][]float64) {
	for j, column := range columns {
		if squares := vec.Dot(column, column); len(column) == 0 || (squares > 1e-100 && squares < 1e100) {
			continue
		}
		if size := max(slices.Max(column), -slices.Min(column)); size > 0 {
			columns[j] = make([]float64, len(column))
			vec.Axpy(1/size, column, columns[j])
			b.changes = append(b.changes, change{column: j, scale: size})
		}
	}
}

// resolveDoubts drops or replaces each column that the factor skipped. A replacement is a
// thousand times shorter than what it replaces, so a few rounds bring any column to its floor.
func (b *Basis) resolveDoubts(ctx context.Context, columns [][]float64, floors, w []float64) error {
	var kept []int
	var residual []float64
	rank := 0
	for at, j := range b.kept {
		if !b.factor.Skipped(at) && rank < b.Rows() {
			kept = append(kept, j)
			rank++
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if rank == b.Rows() {
			break
		}
		if floors[j] == 0 {
			floors[j] = aliasingFloor(columns[j], w, b.Column(0))
		}
		weights := make([]float64, b.Width())
		copy(weights, b.factor.Explained(at))
		b.factor.BackSolve(weights[:at])
		weights[at] = -1
		if residual == nil {
			residual = make([]float64, b.Rows())
		}
		b.Mul(residual, weights)
		if SumSquares(residual, w) > floors[j] {
			kept, columns[j], residual = append(kept, j), residual, nil
			b.changes = append(b.changes, change{column: j, on: b.kept[:at], weights: weights[:at], scale: -1})
		}
	}
	b.kept = kept
	return nil
}

// aliasingFloor is the residual sum of squares at which a column counts as explained. Its spread
// is taken about the first column, which is the intercept where there is one.
func aliasingFloor(column, w, first []float64) float64 {
	size, spread := SumSquares(column, w), slices.Clone(column)
	if squares := SumSquares(first, w); squares > 0 {
		vec.Axpy(-dot(column, first, w)/squares, first, spread)
	}
	return max(roundingError*roundingError*size, min(aliased*aliased*size, enoughOfSpread*enoughOfSpread*SumSquares(spread, w)))
}

// SumSquares is Σ wᵢxᵢ². w may be nil.
func SumSquares(x, w []float64) float64 { return dot(x, x, w) }

func dot(x, y, w []float64) float64 {
	if w == nil {
		return vec.Dot(x, y)
	}
	return vec.WeightedDot(w, x, y)
}

// Restore turns coefficients on the basis into those on the given columns, with 0 for an
// aliased one.
func (t Transform) Restore(onBasis []float64) []float64 {
	beta := make([]float64, t.given)
	for at, j := range t.kept {
		beta[j] = onBasis[at]
	}
	for _, c := range slices.Backward(t.changes) {
		beta[c.column] /= c.scale
		for k, j := range c.on {
			beta[j] -= c.weights[k] * beta[c.column]
		}
	}
	return beta
}

// Aliased reports whether a given column was dropped.
func (t Transform) Aliased(j int) bool {
	_, found := slices.BinarySearch(t.kept, j)
	return !found
}

// MarkAliased overwrites the values of aliased columns with NaN.
func (t Transform) MarkAliased(values []float64) []float64 {
	for j := range values {
		if t.Aliased(j) {
			values[j] = math.NaN()
		}
	}
	return values
}
