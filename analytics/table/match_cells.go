package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

func lookUp[T any](codes []int32, byCode []T) []T {
	out := make([]T, len(codes))
	for row, code := range codes {
		out[row] = byCode[code]
	}
	return out
}

// echo keeps a column's text as it came. Texts that differ only in padding may repeat a level.
func echo(name string, cells *scan.Column) *Column {
	c, level := &Column{Name: name, Type: Text, Levels: make([]string, 0, len(cells.Texts))}, make([]int32, len(cells.Texts))
	for i, raw := range cells.Texts {
		level[i] = -1
		if text := cell.New(raw).Text; text != "" {
			level[i], c.Levels = int32(len(c.Levels)), append(c.Levels, text)
		}
	}
	c.Codes = lookUp(cells.Codes, level)
	return c
}

func matchLabels(f Field, cells *scan.Column, index *levelIndex) *Column {
	c := &Column{Name: f.Name, Type: f.Type, Levels: slices.Clip(f.Levels)}
	level, unseen := make([]int32, len(cells.Texts)), make(map[string]int32)
	for i, raw := range cells.Texts {
		text := cell.New(raw)
		var found bool
		if level[i], found = index.find(text); found {
			continue
		}
		if level[i] = -1; text.Missingness() > cell.AmongValues {
			continue
		}
		key := text.Text
		if f.Type == Category {
			key = cell.Fold(key)
		}
		if level[i], found = unseen[key]; !found {
			level[i], unseen[key], c.Levels = int32(len(c.Levels)), int32(len(c.Levels)), append(c.Levels, text.Text)
		}
	}
	c.Codes = lookUp(cells.Codes, level)
	return c
}

func matchValues(f Field, cells *scan.Column, e *infer.Evidence, habits infer.Habits) (*Column, map[int32]string) {
	read, rival := readers(f, e, habits)
	c := &Column{Name: f.Name, Type: f.Type, Numbers: make([]float64, len(cells.Texts))}
	warnings := make(map[int32]string)
	for i, raw := range cells.Texts {
		text := cell.New(raw)
		if c.Numbers[i] = math.NaN(); text.Missingness() != cell.Present {
			continue
		}
		var warning string
		if c.Numbers[i] = read(text); f.Type == Number {
			c.Numbers[i], warning = inTrainingUnit(f, text, c.Numbers[i], read)
		}
		switch {
		case warning != "":
		case math.IsNaN(c.Numbers[i]):
			warning = "is not a " + string(f.Type) + ", so it was taken as a missing value."
		case rival != nil && math.Abs(rival(text)-read(text)) > 0:
			warning = "can be read in two ways, and was taken as " + c.Label(i) + "."
		default:
			continue
		}
		warnings[int32(i)] = cell.Quote(text.Text) + " in " + strconv.Quote(f.Name) + " " + warning
	}
	c.Numbers = lookUp(cells.Codes, c.Numbers)
	return c, warnings
}

// readers gives the way to read a field's cells and, if that is a guess, the way not taken. What
// the new rows leave open, the training column settles: by its date order, or by its range.
func readers(f Field, e *infer.Evidence, habits infer.Habits) (read, rival infer.Reader) {
	if f.Type == Date {
		order, guessed := habits.Order(e)
		latest := cmp.Or(habits.ChosenYear, infer.LatestYearLike(f.Name, f.Min, f.Max))
		if trained := slices.Index(cell.Orders[:], f.DateOrder); trained >= 0 && habits.Allows(e, cell.Order(trained)) {
			return infer.DateReader(cell.Order(trained), latest), nil
		}
		if guessed {
			rival = infer.DateReader(cell.DayFirst+cell.MonthFirst-order, latest)
		}
		return infer.DateReader(order, latest), rival
	}
	mark, guessed := habits.Mark(e)
	if read = infer.NumberReader(mark); !guessed {
		return read, nil
	}
	rival = infer.NumberReader(mark.Other())
	outside := func(r infer.Reader) float64 {
		x := r(e.Doubtful())
		return max(0, math.Asinh(f.Min)-math.Asinh(x), math.Asinh(x)-math.Asinh(f.Max))
	}
	if outside(rival) < outside(read) {
		return rival, read
	}
	return read, rival
}
