package vec

const (
	stripRows = 4
	// Panel is a multiple of every kernel's tile width. Products are fastest where the number of
	// columns is a multiple of it.
	Panel = 16
	// A block of b this deep and wide stays in the cache while every row of a passes over it.
	blockDepth, blockWidth = 64, 256
)

// strip is the unit of a product: four rows of c, a whole number of tiles wide. With fewer rows
// the last is repeated, which stores the same values twice.
//
// c[r][t·width + j] = Σ_k f(a[r][k·aStep], b[t·bTile + k·bStep + j]), where f is the product or
// the squared difference.
type strip struct {
	c, a                [stripRows][]float64
	b                   []float64
	aStep, bStep, bTile int
	rows, depth, tiles  int
	add, distance       bool
}

// run covers every row of c. Row i of the left operand starts at a[i·aRow].
func (s *strip) run(c Matrix, a []float64, aRow int) {
	width := tileWidth()
	_ = s.b[(s.tiles-1)*s.bTile+(s.depth-1)*s.bStep+width-1] // the assembly checks no bounds
	for first := 0; first < c.Rows; first += stripRows {
		s.rows = min(stripRows, c.Rows-first)
		for r := range stripRows {
			i := first + min(r, s.rows-1)
			s.c[r] = c.Data[i*c.Stride : i*c.Stride+s.tiles*width]
			s.a[r] = a[i*aRow : i*aRow+(s.depth-1)*s.aStep+1]
		}
		runStrip(s)
	}
}

func tileWidth() int {
	if active == avx512 {
		return 16
	}
	return 8
}

// Mul sets c to a·b. c must not overlap a or b.
func Mul(c, a, b Matrix) {
	mustFit(c.Rows == a.Rows && a.Cols == b.Rows && c.Cols == b.Cols)
	multiply(c, a.Data, a.Stride, 1, b)
}

// TransMul sets c to aᵀ·b. c must not overlap a or b.
func TransMul(c, a, b Matrix) {
	mustFit(c.Rows == a.Cols && a.Rows == b.Rows && c.Cols == b.Cols)
	multiply(c, a.Data, 1, a.Stride, b)
}

func mustFit(ok bool) {
	if !ok {
		panic("vec: the shapes do not fit")
	}
}

func multiply(c Matrix, a []float64, aRow, aStep int, b Matrix) {
	if b.Rows == 0 || c.Rows == 0 {
		for i := range c.Rows {
			clear(c.Row(i))
		}
		return
	}
	width := tileWidth()
	whole := c.Cols / width * width
	for from := 0; from < whole; from += blockWidth {
		block := c
		block.Data = c.Data[from:]
		for k := 0; k < b.Rows; k += blockDepth {
			s := strip{
				b: b.Data[k*b.Stride+from:], aStep: aStep, bStep: b.Stride, bTile: width,
				depth: min(blockDepth, b.Rows-k), tiles: min(blockWidth, whole-from) / width, add: k > 0,
			}
			s.run(block, a[k*aStep:], aRow)
		}
	}
	if whole < c.Cols {
		multiplyEdge(c, a, aRow, aStep, b, whole)
	}
}

// multiplyEdge pads the last columns to a tile, so that they are rounded exactly as the others.
func multiplyEdge(c Matrix, a []float64, aRow, aStep int, b Matrix, from int) {
	const height = 64
	var bPad [blockDepth * Panel]float64
	var cPad [height * Panel]float64
	for first := 0; first < c.Rows; first += height {
		block := View(cPad[:], min(height, c.Rows-first), Panel)
		for k := 0; k < b.Rows; k += blockDepth {
			s := strip{b: bPad[:], aStep: aStep, bStep: Panel, depth: min(blockDepth, b.Rows-k), tiles: 1, add: k > 0}
			for i := range s.depth {
				copy(bPad[i*Panel:], b.Row(k + i)[from:])
			}
			s.run(block, a[first*aRow+k*aStep:], aRow)
		}
		for i := range block.Rows {
			copy(c.Row(first + i)[from:], block.Row(i))
		}
	}
}

// dotBlock is the twelve dot products of four vectors with three, all of one length.
type dotBlock struct {
	x    [4][]float64
	y    [3][]float64
	sums [4][3]float64
}

// AddDots adds Dot(x[i], y[j]) to c's element i, j. It is the product to use for a few long
// vectors, such as XᵀX from columns.
func AddDots(c Matrix, x, y [][]float64) {
	const stretch = 1024 // values of each vector that are visited together
	mustFit(c.Rows == len(x) && c.Cols == len(y))
	if len(x) == 0 {
		return
	}
	var block dotBlock
	for from := 0; from < len(x[0]); from += stretch {
		to := min(from+stretch, len(x[0]))
		for i := 0; i < len(x); i += len(block.x) {
			fillViews(block.x[:], x[i:], from, to)
			for j := 0; j < len(y); j += len(block.y) {
				fillViews(block.y[:], y[j:], from, to)
				runDotBlock(&block)
				for r := range min(len(block.x), len(x)-i) {
					for s := range min(len(block.y), len(y)-j) {
						c.Data[(i+r)*c.Stride+j+s] += block.sums[r][s]
					}
				}
			}
		}
	}
}

// fillViews repeats the last vector where there are too few.
func fillViews(views, vectors [][]float64, from, to int) {
	for r := range views {
		v := vectors[min(r, len(vectors)-1)]
		views[r] = v[from:to:len(v)]
	}
}
