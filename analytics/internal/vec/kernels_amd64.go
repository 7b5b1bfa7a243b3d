package vec

// The bodies are in kernels_amd64.h, assembled once for each register width.

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotAVX512(x, y []float64) float64

//go:noescape
func weightedDotAVX2(w, x, y []float64) float64

//go:noescape
func weightedDotAVX512(w, x, y []float64) float64

//go:noescape
func axpyAVX2(a float64, x, y []float64)

//go:noescape
func axpyAVX512(a float64, x, y []float64)

//go:noescape
func timesAVX2(dst, x, y []float64)

//go:noescape
func timesAVX512(dst, x, y []float64)

//go:noescape
func timesSlopeAVX2(dst, p []float64)

//go:noescape
func timesSlopeAVX512(dst, p []float64)

//go:noescape
func expAVX2(dst, x []float64, a float64, table *expTable, logistic bool)

//go:noescape
func expAVX512(dst, x []float64, a float64, table *expTable, logistic bool)

//go:noescape
func skipAboveAVX2(x []float64, limit float64) int

//go:noescape
func skipAboveAVX512(x []float64, limit float64) int

//go:noescape
func stripAVX2(s *strip)

//go:noescape
func stripAVX512(s *strip)

//go:noescape
func dotBlockAVX2(b *dotBlock)

//go:noescape
func dotBlockAVX512(b *dotBlock)

//go:noescape
func maxSumAVX2(s *search)

//go:noescape
func maxSumAVX512(s *search)

//go:noescape
func maxGainAVX2(s *search)

//go:noescape
func maxGainAVX512(s *search)
