package mlp

// tile is the number of columns that a product takes at a time, and tileRows the number of rows.
const tile, tileRows = 16, 4

func padded(n int) int { return (n + tile - 1) / tile * tile }

// matrix holds single-precision values row by row. Its columns are a multiple of [tile]. Each row has room
// for a tile more, which keeps rows out of each other's cache sets and holds a bias's constant input.
type matrix struct {
	rows, cols int
	data       []float32
}

func newMatrix(rows, cols int) matrix { return matrix{rows, cols, make([]float32, rows*(cols+tile))} }

// newInputs makes a matrix whose every row is followed by a 1.
func newInputs(rows, cols int) matrix {
	m := newMatrix(rows, cols)
	for i := range rows {
		m.data[i*m.stride()+cols] = 1
	}
	return m
}

func (m matrix) stride() int { return m.cols + tile }

func (m matrix) row(i int) []float32 { return m.data[i*m.stride():][:m.cols] }

// product is the arguments of c[i][j] = Σ a[i·aRow + k·aStep]·b[k][j] over k below depth.
type product struct {
	c, a, b           []float32
	rows, cols, depth int
	stride            int // of c and b
	aRow, aStep       int
}

// multiply sets c to a·b. If b has more rows than a has columns, the next is a bias.
func multiply(c, a, b matrix) {
	runProduct(&product{c.data, a.data, b.data, c.rows, c.cols, min(b.rows, a.cols+1), c.stride(), a.stride(), 1})
}

// multiplyTransposed sets c to aᵀ·b.
func multiplyTransposed(c, a, b matrix) {
	runProduct(&product{c.data, a.data, b.data, c.rows, c.cols, b.rows, c.stride(), 1, a.stride()})
}

// transpose sets dst to the transpose of the leading rows of src.
func transpose(dst, src matrix) {
	stride := dst.stride()
	for i := 0; i < dst.cols; i += 4 {
		r0, r1, r2, r3 := src.row(i), src.row(i+1), src.row(i+2), src.row(i+3)
		for j := range r0 {
			out := (*[4]float32)(dst.data[j*stride+i:])
			out[0] = r0[j]
			out[1] = r1[j]
			out[2] = r2[j]
			out[3] = r3[j]
		}
	}
}
