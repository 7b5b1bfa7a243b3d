package stats

import (
	"slices"
	"testing"
)

func TestShareCopiesOnlyBrokenRuns(t *testing.T) {
	values := []int{10, 11, 12, 13, 14}
	for _, c := range []struct {
		rows   []int
		shared bool
	}{{[]int{1, 2, 3}, true}, {[]int{4}, true}, {[]int{0, 2}, false}, {[]int{1, 1, 3}, false}, {[]int{2, 1}, false}} {
		got := Share(values, c.rows)
		if !slices.Equal(got, Gather(values, c.rows)) || (&got[0] == &values[c.rows[0]]) != c.shared || cap(got) != len(got) {
			t.Errorf("rows %v gave %v with room for %d", c.rows, got, cap(got))
		}
	}
}
