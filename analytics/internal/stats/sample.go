package stats

import "math/rand/v2"

// Sample draws up to most of the rows below n, without replacement and in rising order, by
// Knuth's selection sampling.
func Sample(n, most int, random *rand.Rand) []int {
	if n <= most {
		return Sequence(n)
	}
	rows := make([]int, 0, most)
	for row := 0; len(rows) < most; row++ {
		if random.IntN(n-row) < most-len(rows) {
			rows = append(rows, row)
		}
	}
	return rows
}
