package task

import "math/rand/v2"

// Seed derives the seed of one piece of work from its parent's seed and its own identity, by
// SplitMix64 (Steele, Lea and Flood 2014).
func Seed(seed uint64, identity ...int) uint64 {
	seed = mix(seed)
	for _, id := range identity {
		seed = mix(seed + uint64(id))
	}
	return seed
}

// Rand is the random stream of one piece of work. It is not safe for concurrent use.
func Rand(seed uint64, identity ...int) *rand.Rand {
	s := Seed(seed, identity...)
	return rand.New(rand.NewPCG(s, mix(s)))
}

func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
