package scan

import (
	"hash/maphash"
	"strings"
)

// arenaBytes is the most text that shares one allocation.
const arenaBytes = 64 << 10

// dictionary numbers distinct texts. Unlike a map it holds no pointers and never hashes a text
// twice, which matters for a column of a million IDs.
type dictionary struct {
	seed maphash.Seed
	// A slot is the top half of a text's hash, then its number plus one. Probing is linear.
	slots []uint64
	arena strings.Builder
}

// find gives the number of text among texts, which is len(texts) if it is new.
func (d *dictionary) find(text []byte, texts []string) int {
	if 2*len(texts) >= len(d.slots) {
		d.grow()
	}
	hash, mask := maphash.Bytes(d.seed, text)>>32, uint64(len(d.slots)-1)
	for i := hash & mask; ; i = (i + 1) & mask {
		slot := d.slots[i]
		if slot == 0 {
			d.slots[i] = hash<<32 | uint64(len(texts)+1)
			return len(texts)
		}
		if slot>>32 == hash && texts[uint32(slot)-1] == string(text) {
			return int(uint32(slot) - 1)
		}
	}
}

func (d *dictionary) grow() {
	if d.slots == nil {
		d.seed = maphash.MakeSeed()
	}
	slots := make([]uint64, max(8, 2*len(d.slots)))
	mask := uint64(len(slots) - 1)
	for _, slot := range d.slots {
		i := slot >> 32 & mask
		for slot != 0 && slots[i] != 0 {
			i = (i + 1) & mask
		}
		slots[i] |= slot
	}
	d.slots = slots
}

// keep copies text into memory that lasts.
func (d *dictionary) keep(text []byte) string {
	if size := d.arena.Cap(); size-d.arena.Len() < len(text) {
		d.arena.Reset()
		d.arena.Grow(max(len(text), min(2*size, arenaBytes)))
	}
	d.arena.Write(text)
	return d.arena.String()[d.arena.Len()-len(text):]
}
