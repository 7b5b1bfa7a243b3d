package table

import (
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// levelIndex finds the level that a label means, however it is spelt.
type levelIndex struct {
	levels []string
	exact  map[string]int32
	loose  map[string]int32 // -1 where two levels are alike; made when first needed
}

func newLevelIndex(levels []string) *levelIndex {
	x := &levelIndex{levels: levels, exact: make(map[string]int32, len(levels))}
	for i, level := range levels {
		x.exact[level] = int32(i)
	}
	return x
}

func (x *levelIndex) find(label cell.Cell) (level int32, found bool) {
	if level, found = x.exact[label.Text]; found || len(x.levels) == 0 {
		return level, found
	}
	if x.loose == nil {
		x.loose = make(map[string]int32, len(x.levels))
		for i, text := range x.levels {
			key := looseKey(cell.Cell{Text: text})
			if _, taken := x.loose[key]; taken {
				i = -1
			}
			x.loose[key] = int32(i)
		}
	}
	level, found = x.loose[looseKey(label)]
	return level, found && level >= 0
}

// looseKey is the same for 7 and 7.0, for 00501 and the 501 that a spreadsheet makes of it, for
// two spellings of one date, and for labels that differ by case or spacing.
func looseKey(c cell.Cell) string {
	for _, mark := range []cell.Mark{cell.Point, cell.Comma} {
		if n, ok := c.Number(mark); ok && n.Code {
			return "0" + strings.TrimLeft(c.Text, "0")
		} else if ok && n.Currency == "" && !n.Percent {
			return "0" + strings.TrimLeft(FormatNumber(n.Value), "0")
		}
	}
	if d, ok := c.Date(); ok && !d.Ordered {
		return FormatDate(d.Days[0])
	}
	return cell.Fold(c.Text)
}
