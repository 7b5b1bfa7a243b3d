package table

import (
	"slices"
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
	key := looseKey(label)
	if level, found = x.loose[key]; !found {
		level, found = x.findFlag(key)
	}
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

// The spellings of a flag, by their loose keys: 1 and 0, TRUE and FALSE, and so on.
var (
	flagsOn  = []string{"01", "true", "yes", "y", "t", "wahr", "vrai"}
	flagsOff = []string{"0", "false", "no", "n", "f", "falsch", "faux"}
)

// findFlag matches TRUE to 1 or Yes, where the two levels are a flag's.
func (x *levelIndex) findFlag(key string) (level int32, found bool) {
	for i, on := range flagsOn {
		whenOn, hasOn := x.loose[on]
		whenOff, hasOff := x.loose[flagsOff[i]]
		if value, isFlag := flagValue(key); isFlag && hasOn && hasOff && len(x.levels) == 2 {
			if value == 1 {
				return whenOn, true
			}
			return whenOff, true
		}
	}
	return 0, false
}

// flagValue reads a loose key as 1 or 0. A lone letter is too little: F may be a sex or a grade.
func flagValue(key string) (value float64, ok bool) {
	switch {
	case len(key) == 1 && key != "0":
		return 0, false
	case slices.Contains(flagsOn, key):
		return 1, true
	}
	return 0, slices.Contains(flagsOff, key)
}
