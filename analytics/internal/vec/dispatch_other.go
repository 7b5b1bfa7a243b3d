//go:build !amd64

package vec

func detect() instructions { return plain }

func dot(x, y []float64) float64                     { return dotGo(x, y) }
func weightedDot(w, x, y []float64) float64          { return weightedDotGo(w, x, y) }
func axpy(a float64, x, y []float64)                 { axpyGo(a, x, y) }
func times(dst, x, y []float64)                      { timesGo(dst, x, y) }
func timesSlope(dst, p []float64)                    { timesSlopeGo(dst, p) }
func exp(dst, x []float64, a float64, logistic bool) { expGo(dst, x, a, logistic) }
func skipAbove([]float64, float64) int               { return 0 }
func runStrip(s *strip)                              { stripGo(s) }
func runDotBlock(b *dotBlock)                        { dotBlockGo(b) }
func runMaxSum(s *search)                            { maxSumGo(s) }
func runMaxGain(s *search)                           { maxGainGo(s) }
