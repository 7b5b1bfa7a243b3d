package less

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

const oneVersusRest, oneVersusOne, outputCodes = "ovr", "ovo", "occ"

// contrast is one two-class question: +1 or −1 for each class, or 0 for one that takes no part.
type contrast []int

// contrasts breaks the classes that have rows into two-class questions (Allwein, Schapire and
// Singer 2000).
func contrasts(scheme string, present []int, classes int, seed uint64) []contrast {
	of := func(sign func(place int) int) contrast {
		c := make(contrast, classes)
		for place, class := range present {
			c[class] = sign(place)
		}
		return c
	}
	var all []contrast
	switch {
	case len(present) <= 2:
		all = append(all, of(func(place int) int { return 1 - 2*place }))
	case scheme == oneVersusOne:
		for a, first := range present {
			for _, second := range present[a+1:] {
				c := make(contrast, classes)
				c[first], c[second] = 1, -1
				all = append(all, c)
			}
		}
	case scheme == outputCodes:
		bits := len(present) * 3 / 2
		words := codeWords(len(present), bits, seed)
		for bit := range bits {
			all = append(all, of(func(place int) int { return words[place][bit] }))
		}
	default:
		for _, class := range present {
			c := of(func(int) int { return -1 })
			c[class] = 1
			all = append(all, c)
		}
	}
	return all
}

// codeWords draws random codes in which every bit divides the classes, and keeps the one whose
// two closest words differ most.
func codeWords(classes, bits int, seed uint64) (best [][]int) {
	const draws = 100
	rng, widest := task.Rand(seed), -1
	for range draws {
		words := make([][]int, classes)
		for range bits {
			ones := classes/2 + rng.IntN(2)
			for class, rank := range rng.Perm(classes) {
				words[class] = append(words[class], 2*min(1, rank/ones)-1)
			}
		}
		if distance := leastDifference(words); distance > widest {
			best, widest = words, distance
		}
	}
	return best
}

func leastDifference(words [][]int) int {
	least := len(words[0])
	for a, first := range words {
		for _, second := range words[:a] {
			differ := 0
			for bit := range first {
				differ += (1 - first[bit]*second[bit]) / 2
			}
			least = min(least, differ)
		}
	}
	return least
}

// question keeps the rows of the classes that take part, with their signs as a numeric outcome.
func (c contrast) question(d *learn.Data) *learn.Data {
	var rows []int
	out := &learn.Data{X: d.X}
	for i, class := range d.Y {
		if sign := c[int(class)]; sign != 0 {
			rows, out.Y = append(rows, i), append(out.Y, float64(sign))
		}
	}
	if len(rows) < d.X.Rows {
		out.X = d.X.Take(rows)
	}
	return out
}

func (c contrast) valid(classes int) bool {
	return len(c) == classes && slices.Contains(c, 1) && slices.Min(c) >= -1 && slices.Max(c) <= 1
}
