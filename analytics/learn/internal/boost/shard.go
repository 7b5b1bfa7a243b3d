package boost

import (
	"math"
	"math/rand/v2"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

// shardRows is about how many rows a thread takes at a time. It does not depend on the number of
// threads, so neither does any sum or sample.
const shardRows = 1 << 15

// shard is a stretch of the rows.
type shard struct {
	first int
	// A node's rows are in the buffer of its depth's parity.
	rows   [2][]uint32
	random *rand.Rand
	totals slopeTotals
}

// span is a stretch of a shard's buffer.
type span struct{ first, end int }

// holding is a node's rows in one shard: those that the tree is fitted to, and the rest, whose
// fit it changes all the same.
type holding struct{ sampled, rest span }

func newShards(rows int, seed uint64) []shard {
	shards := make([]shard, (rows+shardRows-1)/shardRows)
	for s := range shards {
		first, end := s*rows/len(shards), (s+1)*rows/len(shards)
		shards[s] = shard{
			first: first, random: task.Rand(seed, s),
			rows: [2][]uint32{make([]uint32, end-first), make([]uint32, end-first)},
		}
	}
	return shards
}

func (s *shard) size() int { return len(s.rows[0]) }

func (s *shard) at(depth int, where span) []uint32 { return s.rows[depth&1][where.first:where.end] }

// sample draws a share of the rows for the root without replacement, by selection sampling
// (Knuth's Algorithm S) on sixteen random bits a row.
func (s *shard) sample(share float64) holding {
	rows, n := s.rows[0], s.size()
	wanted := max(1, int(math.Floor(share*float64(n))))
	if wanted == n {
		for i := range rows {
			rows[i] = uint32(s.first + i)
		}
		return holding{span{0, n}, span{n, n}}
	}
	var random uint64
	taken := 0
	for i := range n {
		if i%4 == 0 {
			random = s.random.Uint64()
		}
		take := tree.Bit(int(random&0xffff)*(n-i) < (wanted-taken)<<16)
		random >>= 16
		passed := wanted + i - taken
		rows[passed+(taken-passed)&-take] = uint32(s.first + i)
		taken += take
	}
	return holding{span{0, wanted}, span{wanted, n}}
}
