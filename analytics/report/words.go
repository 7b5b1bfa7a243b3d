package report

import (
	"math"
	"strconv"
	"strings"
)

// Figure writes x at the given number of significant digits, with thousands marks. It never
// rounds the whole part, and uses an exponent only for the very large and very small.
func Figure(x float64, digits int) string {
	size := math.Abs(x)
	switch {
	case !Num(x).Defined():
		return "–"
	case x == 0:
		return "0"
	case size >= 1e12 || size < 1e-5:
		return strconv.FormatFloat(x, 'e', digits-1, 64)
	}
	// Rounding first keeps 0.99996 from being written with a digit too many.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(size, 'e', digits-1, 64), 64)
	decimals := max(0, digits-1-int(math.Floor(math.Log10(rounded)+1e-12)))
	return withThousands(strconv.FormatFloat(x, 'f', decimals, 64))
}

// Percent writes a share as a whole percentage, with a decimal where rounding would claim all
// or none.
func Percent(share float64) string {
	p := 100 * share
	switch {
	case !Num(share).Defined():
		return "–"
	case p <= 0 && p >= -0.5: // not -0%
		return "0%"
	case p > 0 && p < 0.05:
		return "under 0.1%"
	case p >= 99.95 && p < 100-1e-9:
		return "over 99.9%"
	case (p > 0 && p < 1) || (p > 99 && p < 100-1e-9):
		return strconv.FormatFloat(p, 'f', 1, 64) + "%"
	}
	return strconv.FormatFloat(p, 'f', 0, 64) + "%"
}

// Integer writes n with thousands marks.
func Integer(n int) string { return withThousands(strconv.Itoa(n)) }

// Count writes "1 row" or "1,200 rows", for nouns whose plural takes "s" or "es".
func Count(n int, noun string) string {
	switch {
	case n == 1:
		return "1 " + noun
	case strings.HasSuffix(noun, "s"), strings.HasSuffix(noun, "ch"):
		return Integer(n) + " " + noun + "es"
	}
	return Integer(n) + " " + noun + "s"
}

// List writes "a, b and c", or "a, b and 7 more" beyond most items.
func List(items []string, most int) string {
	switch {
	case len(items) > most:
		return strings.Join(items[:most], ", ") + " and " + Integer(len(items)-most) + " more"
	case len(items) < 2:
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

func withThousands(number string) string {
	sign := ""
	if rest, negative := strings.CutPrefix(number, "-"); negative {
		sign, number = "-", rest
	}
	end := strings.IndexByte(number, '.')
	if end < 0 {
		end = len(number)
	}
	for i := end - 3; i > 0; i -= 3 {
		number = number[:i] + "," + number[i:]
	}
	return sign + number
}
