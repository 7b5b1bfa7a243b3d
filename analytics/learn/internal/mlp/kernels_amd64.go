package mlp

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func runProduct(p *product) {
	if !vectorised {
		productGo(p)
		return
	}
	// The assembly checks no bounds.
	_ = p.a[(p.rows-1)*p.aRow+(p.depth-1)*p.aStep]
	_ = p.b[(p.depth-1)*p.stride+p.cols-1]
	_ = p.c[(p.rows-1)*p.stride+p.cols-1]
	for col := 0; col < p.cols; col += tile {
		stripAVX2(p, col)
	}
}

func activate(values, slopes, keep []float32) {
	if vectorised {
		activateAVX2(values, slopes[:len(values)], keep[:len(values)])
	} else {
		activateGo(values, slopes, keep)
	}
}

func times(values, by []float32) {
	if vectorised {
		timesAVX2(values, by[:len(values)])
	} else {
		timesGo(values, by)
	}
}

func runUpdate(u *update) {
	if vectorised {
		updateAVX2(u)
	} else {
		updateGo(u)
	}
}

// stripAVX2 computes one tile of columns, for all the rows.
//
//go:noescape
func stripAVX2(p *product, col int)

//go:noescape
func activateAVX2(values, slopes, keep []float32)

//go:noescape
func timesAVX2(values, by []float32)

//go:noescape
func updateAVX2(u *update)
