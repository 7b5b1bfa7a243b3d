package layout

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// figuresAsNames recognises a header of years, dates, wavelengths or pandas' 0, 1, 2.
func (l *Layout) figuresAsNames(first, next row) bool {
	var names, below []float64
	dates := 0
	for j, c := range first.cells[:min(len(first.cells), len(next.cells))] {
		if !l.isTyped(j) || c.Text == "" {
			continue
		}
		under, isNumber := numberIn(next.cells[j])
		if _, isDate := c.Date(); isDate && isNumber {
			dates++
		}
		x, _ := numberIn(c)
		names, below = append(names, x), append(below, under)
	}
	return 2*dates > len(names) || (areYears(names) && !areYears(below)) ||
		(len(names) >= 3 && counts(names) && !counts(below) && (names[0] == 0 || !rising(below) || len(names) > 4)) ||
		(len(names) >= 8 && evenSteps(names) && !evenSteps(below))
}

func numberIn(c cell.Cell) (float64, bool) {
	for _, mark := range []cell.Mark{cell.Point, cell.Comma} {
		if n, ok := c.Number(mark); ok {
			return n.Value, true
		}
	}
	return math.NaN(), false
}

func rising(xs []float64) bool {
	for i := 1; i < len(xs); i++ {
		if !(xs[i] > xs[i-1]) {
			return false
		}
	}
	return true
}

func areYears(xs []float64) bool {
	return len(xs) > 0 && !slices.ContainsFunc(xs, func(x float64) bool { return !(x >= 1900 && x <= 2100 && x == math.Floor(x)) })
}

func counts(xs []float64) bool {
	return (xs[0] == 0 || xs[0] == 1) && xs[1] == xs[0]+1 && evenSteps(xs)
}

func evenSteps(xs []float64) bool {
	step := xs[1] - xs[0]
	for i := 1; i < len(xs); i++ {
		if !(math.Abs(xs[i]-xs[i-1]-step) < 0.2*math.Abs(step)) {
			return false
		}
	}
	return true
}
