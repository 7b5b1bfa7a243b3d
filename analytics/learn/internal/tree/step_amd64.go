package tree

// step is [stepGo] in half the instructions, for one walker or more. It checks no index: [Load] has.
//
//go:noescape
func step(t *Tree, b *block, walkers []walker) int
