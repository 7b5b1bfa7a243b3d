package vec

import "golang.org/x/sys/cpu"

func detect() instructions {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return plain
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return avx512
	}
	return avx2
}

func dot(x, y []float64) float64 {
	switch active {
	case avx512:
		return dotAVX512(x, y)
	case avx2:
		return dotAVX2(x, y)
	default:
		return dotGo(x, y)
	}
}

func weightedDot(w, x, y []float64) float64 {
	switch active {
	case avx512:
		return weightedDotAVX512(w, x, y)
	case avx2:
		return weightedDotAVX2(w, x, y)
	default:
		return weightedDotGo(w, x, y)
	}
}

func axpy(a float64, x, y []float64) {
	switch active {
	case avx512:
		axpyAVX512(a, x, y)
	case avx2:
		axpyAVX2(a, x, y)
	default:
		axpyGo(a, x, y)
	}
}

func times(dst, x, y []float64) {
	switch active {
	case avx512:
		timesAVX512(dst, x, y)
	case avx2:
		timesAVX2(dst, x, y)
	default:
		timesGo(dst, x, y)
	}
}

func timesSlope(dst, p []float64) {
	switch active {
	case avx512:
		timesSlopeAVX512(dst, p)
	case avx2:
		timesSlopeAVX2(dst, p)
	default:
		timesSlopeGo(dst, p)
	}
}

// skipAbove counts leading values that are known to be above the limit.
func skipAbove(x []float64, limit float64) int {
	switch active {
	case avx512:
		return skipAboveAVX512(x, limit)
	case avx2:
		return skipAboveAVX2(x, limit)
	default:
		return 0
	}
}

func runStrip(s *strip) {
	switch active {
	case avx512:
		stripAVX512(s)
	case avx2:
		stripAVX2(s)
	default:
		stripGo(s)
	}
}

func runDotBlock(b *dotBlock) {
	switch active {
	case avx512:
		dotBlockAVX512(b)
	case avx2:
		dotBlockAVX2(b)
	default:
		dotBlockGo(b)
	}
}

func runMaxSum(s *search) {
	switch active {
	case avx512:
		maxSumAVX512(s)
	case avx2:
		maxSumAVX2(s)
	default:
		maxSumGo(s)
	}
}

func runMaxGain(s *search) {
	switch active {
	case avx512:
		maxGainAVX512(s)
	case avx2:
		maxGainAVX2(s)
	default:
		maxGainGo(s)
	}
}
