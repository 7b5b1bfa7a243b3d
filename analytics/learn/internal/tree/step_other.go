//go:build !amd64

package tree

func step(t *Tree, b *block, walkers []walker) int { return stepGo(t, b, walkers) }
