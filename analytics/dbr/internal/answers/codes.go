package answers

import (
	"regexp"
	"slices"
	"strconv"
)

// usualCode matches the numbers that surveys give to "no answer": −1, −9, 9, 88, 98, 999 and so on.
var usualCode = regexp.MustCompile(`^(-\d+|9*[7-9]|7+|8+)$`)

// Codes lists the answers that look like codes for no answer: a few of the usual numbers, at an end,
// further from the rest than those are from each other.
func Codes(sorted []float64) (codes []string) {
	const mostCodes, leastLevels = 3, 3
	values := slices.Compact(slices.Clone(sorted))
	text := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	for low := range mostCodes + 1 {
		for high := range mostCodes + 1 {
			if low+high == 0 || len(values)-low-high < leastLevels {
				continue
			}
			rest, ends := values[low:len(values)-high], slices.Concat(values[:low], values[len(values)-high:])
			first, last := rest[0], rest[len(rest)-1]
			genuine := func(x float64) bool { return max(first-x, x-last) < last-first || !usualCode.MatchString(text(x)) }
			if first >= 0 && len(ends) > len(codes) && !slices.ContainsFunc(ends, genuine) {
				codes = codes[:0]
				for _, x := range ends {
					codes = append(codes, text(x))
				}
			}
		}
	}
	return codes
}
