package projection

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

func principalCost(s learn.Shape, _ learn.Params) learn.Cost {
	long, short := float64(max(s.Rows, s.Features)), float64(min(s.Rows, s.Features)+1)
	return learn.Cost{Seconds: long*short*(5e-9+5e-11*short) + 3e-9*short*short*short, Bytes: 8 * short * (2*long + 4*short), Instead: "pls"}
}

func principalComponents(ctx context.Context, c *centred, most int, _ learn.Params) ([][]component, error) {
	x := linalg.NewDesign(c.data.X.Rows, c.x)
	axes, err := principalAxes(ctx, x, most)
	if err != nil {
		return nil, err
	}
	components, score := make([]component, len(axes)), make([]float64, x.Rows())
	for a, axis := range axes {
		x.Mul(score, axis)
		variance := vec.Dot(score, score)
		components[a] = component{weights: axis, variance: variance, effects: []float64{vec.Dot(score, c.y[0]) / variance}}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return nested(components), nil
}

// principalAxes gives the leading eigenvectors of X'X, not of unit length. With more columns than
// rows they are X' times those of XX'.
func principalAxes(ctx context.Context, x *linalg.Design, most int) ([][]float64, error) {
	if x.Width() <= x.Rows() {
		return eigenvectors(ctx, x, most)
	}
	rows := glm.Vectors(x.Rows(), x.Width())
	for j := range x.Width() {
		for i, v := range x.Column(j) {
			rows[i][j] = v
		}
	}
	scores, err := eigenvectors(ctx, linalg.NewDesign(x.Width(), rows), most)
	return covariances(x, scores), err
}

// eigenvectors takes those of X'X from the singular vectors of its Cholesky factor, which keeps the
// small ones accurate where columns differ greatly in scale.
func eigenvectors(ctx context.Context, x *linalg.Design, most int) ([][]float64, error) {
	gram, err := x.Gram(ctx, nil)
	if err != nil {
		return nil, err
	}
	factor, err := linalg.Factorise(ctx, gram, linalg.Singular)
	if err != nil || factor.Rank() == 0 {
		return nil, err
	}
	vectors, err := orthogonalise(ctx, factor.Lower().Transpose())
	return vectors[:min(most, len(vectors))], err
}

// orthogonalise rotates pairs of rows until all are orthogonal, which is Hestenes' (1958) Jacobi
// method: they are then the right singular vectors, each as long as its singular value. It gives
// those that are not zero, longest first. Unlike a library's decomposition, it can be cancelled.
func orthogonalise(ctx context.Context, s vec.Matrix) ([][]float64, error) {
	const maxSweeps, tolerance = 60, 1e-13
	rows := slices.DeleteFunc(slices.Collect(slices.Chunk(s.Data, s.Rows)), func(row []float64) bool { return vec.Dot(row, row) == 0 })
	spare := make([]float64, s.Rows)
	for sweep, rotated := 0, true; rotated && sweep < maxSweeps; sweep++ {
		slices.SortStableFunc(rows, func(a, b []float64) int { return cmp.Compare(vec.Dot(b, b), vec.Dot(a, a)) })
		rotated = false
		for i, a := range rows {
			for _, b := range rows[i+1:] {
				aa, bb, ab := vec.Dot(a, a), vec.Dot(b, b), vec.Dot(a, b)
				if math.Abs(ab) <= tolerance*math.Sqrt(aa*bb) {
					continue
				}
				zeta := (bb - aa) / (2 * ab)
				tangent := math.Copysign(1, zeta) / (math.Abs(zeta) + math.Hypot(1, zeta))
				cosine := 1 / math.Hypot(1, tangent)
				copy(spare, a)
				vec.Axpy(-tangent, b, a)
				vec.Axpy(tangent, spare, b)
				vec.Axpy(cosine-1, a, a)
				vec.Axpy(cosine-1, b, b)
				rotated = true
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
	}
	return rows, nil
}
