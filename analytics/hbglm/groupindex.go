package hbglm

import (
	"strconv"

	"github.com/foldwise/foldwise/analytics/table"
)

// groupIndex finds groups by label, or as the same number written otherwise.
type groupIndex map[string]int

func newGroupIndex(groups []string) groupIndex {
	index := make(groupIndex, len(groups))
	for j, group := range groups {
		index[group] = j
	}
	return index
}

func (g groupIndex) find(label string) (j int, known bool) {
	if j, known = g[label]; !known {
		if x, err := strconv.ParseFloat(label, 64); err == nil {
			j, known = g[table.FormatNumber(x)]
		}
	}
	return j, known
}
