package vec

import "math"

// expTable holds the constants of the vector exponential, each repeated across a register.
//
// With n = round(x/ln 2) and r = x − n·ln 2, e^x = 2^n·e^r (Cody and Waite 1980). Since
// |r| ≤ ln 2/2, Taylor's series to r¹³ is exact to rounding.
type expTable struct {
	lowest, highest [8]float64 // beyond these the answer is 0 or infinite
	log2e, half     [8]float64
	// Adding shifter rounds to a whole number n and leaves n + 1023, the exponent field of 2^n,
	// in the low bits.
	shifter         [8]float64
	ln2High, ln2Low [8]float64
	series          [14][8]float64 // 1/k!
}

var expConstants = newExpTable()

func newExpTable() *expTable {
	const ln2High = 0x1.62e42feep-1 // short, so that its product with n is exact
	repeat := func(v float64) [8]float64 { return [8]float64{v, v, v, v, v, v, v, v} }
	t := &expTable{
		lowest: repeat(-746), highest: repeat(710), log2e: repeat(math.Log2E), half: repeat(0.5),
		shifter: repeat(0x1.8p52 + 1023), ln2High: repeat(ln2High), ln2Low: repeat(math.Ln2 - ln2High),
	}
	factorial := 1.0
	for k := range t.series {
		t.series[k] = repeat(1 / factorial)
		factorial *= float64(k + 1)
	}
	return t
}

func exp(dst, x []float64, a float64, logistic bool) {
	if active == plain {
		expGo(dst, x, a, logistic)
		return
	}
	whole := len(x) / Panel * Panel
	expPanels(dst[:whole], x, a, logistic)
	if whole < len(x) { // padded, so that a value's place does not change its rounding
		var tail [Panel]float64
		copy(tail[:], x[whole:])
		expPanels(tail[:], tail[:], a, logistic)
		copy(dst[whole:], tail[:])
	}
}

func expPanels(dst, x []float64, a float64, logistic bool) {
	if active == avx512 {
		expAVX512(dst, x, a, expConstants, logistic)
	} else {
		expAVX2(dst, x, a, expConstants, logistic)
	}
}
