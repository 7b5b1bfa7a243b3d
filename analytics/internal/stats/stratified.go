package stats

import "math/rand/v2"

// Stratified picks at most the given number of indices below n, one from each of as many equal
// stretches. Unlike even spacing it follows no period that the rows may have. The same arguments
// give the same indices.
func Stratified(n, most int) []int {
	out, random := make([]int, min(n, most)), rand.New(rand.NewPCG(1, 2))
	for i := range out {
		out[i] = i*n/len(out) + random.IntN(n/len(out))
	}
	return out
}
