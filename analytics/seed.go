package analytics

import (
	"fmt"
	"hash/fnv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/table"
)

// SeedOf is the seed of any run on a table whose spec has none. It comes from the table's contents, so
// the same file gives the same answer wherever and whenever it is read. It is from 1 to 999,999: short
// enough to read out.
func SeedOf(t *table.Table) uint64 {
	const sampledRows = 100
	hash := fnv.New64a()
	if t != nil {
		rows := stats.Evenly(t.Rows(), sampledRows)
		fmt.Fprintln(hash, t.Rows())
		for _, c := range t.Columns {
			fmt.Fprintln(hash, c.Name)
			for _, row := range rows {
				fmt.Fprintln(hash, c.Label(row))
			}
		}
	}
	return 1 + hash.Sum64()%999_999
}
