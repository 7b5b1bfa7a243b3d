package table

import (
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// wanted is the type that is asked for, or "". Levels alone ask for a category.
func (o Override) wanted() Type {
	if o.Type == "" && len(o.Levels) > 0 {
		return Category
	}
	return o.Type
}

func checkOverrides(overrides map[string]Override, names []string) error {
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		switch o := overrides[name]; {
		case !slices.Contains(names, name):
			return fault.InField("columns", noColumn(name, names))
		case !slices.Contains([]Type{"", Number, Category, Date, Text}, o.Type):
			return fault.Fieldf("columns", "%q is not a type for %q. Use number, category, date or text.", o.Type, name)
		case len(o.Levels) > 0 && o.wanted() != Category:
			return fault.Fieldf("columns", "Only a category has levels, and %q is set to %s. Remove its levels, or make it a category.", name, o.Type)
		}
	}
	return nil
}

// Apply returns the table with some columns' types or level orders changed. It shares the rest.
// A label that is not a number or a date, in a column that is made one, becomes a missing value.
// The notes say which cells were lost and what was guessed.
func (t *Table) Apply(overrides map[string]Override) (_ *Table, notes []report.Note, err error) {
	if err := checkOverrides(overrides, t.Names()); err != nil {
		return nil, nil, err
	}
	out := &Table{Columns: slices.Clone(t.Columns)}
	for j, c := range t.Columns {
		switch o := overrides[c.Name]; {
		case o.wanted() == "", o.Type == c.Type && len(o.Levels) == 0:
		case o.wanted() == Category && c.Type == Number && !numbersApart(o.Levels):
			err = fault.Fieldf("columns", "%q was read as numbers, so levels that are the same number cannot be told apart. Make it a category in the dataset itself.", c.Name)
		case o.wanted() == Category:
			out.Columns[j], err = c.AsCategory().ordered(o.Levels, c.Type == Text)
		case o.Type == Text:
			out.Columns[j] = c.AsCategory()
			out.Columns[j].Type = Text
		case c.Type == Date:
			out.Columns[j] = NewNumbers(c.Name, c.Numbers)
		default:
			d := draft{name: c.Name, override: o}
			d.take(asCells(c), scan.Mode{})
			err = d.finish(&infer.Habits{})
			out.Columns[j], notes = d.column, append(notes, d.notes...)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	for i := range notes {
		notes[i].Remedy = nil // it would change how a file is read, and there is none here
	}
	return out, notes, nil
}

// numbersApart reports whether no two different labels are the same number.
func numbersApart(labels []string) bool {
	seen := make(map[string]string, len(labels))
	for _, label := range labels {
		key := looseKey(cell.Cell{Text: label})
		if other, taken := seen[key]; taken && other != label {
			return false
		}
		seen[key] = label
	}
	return true
}

// asCells turns a column back into text.
func asCells(c *Column) *scan.Column {
	cells := &scan.Column{}
	for row := range c.Len() {
		cells.Add([]byte(c.Label(row)))
	}
	return cells
}

// ordered puts the given levels first. The others follow as they were, or sorted. A given level
// need not occur, since a scale may have an answer that nobody chose.
func (c *Column) ordered(first []string, sort bool) (*Column, error) {
	index := newLevelIndex(first)
	if len(index.exact) < len(first) || slices.Contains(first, "") {
		return nil, fault.Fieldf("columns", "The levels of %q have a blank or a repeat. List each label once.", c.Name)
	}
	out := &Column{Name: c.Name, Type: Category, Levels: slices.Clone(first), Codes: make([]int32, c.Len())}
	place := make(map[string]int32, len(c.Levels))
	spelt := make([]bool, len(first)) // a level that occurs as it is listed takes no other spelling
	for _, label := range c.Levels {
		if level, found := index.exact[label]; found {
			spelt[level] = true
		}
	}
	for _, label := range c.Levels {
		if level, found := index.find(cell.Cell{Text: label}); found && (first[level] == label || !spelt[level]) {
			place[label] = level
		} else {
			out.Levels = append(out.Levels, label)
		}
	}
	rest := out.Levels[len(first):]
	if err := checkLevels(c, first, rest, place); err != nil {
		return nil, err
	}
	if sort {
		SortLevels(rest)
	}
	for i, label := range rest {
		place[label] = int32(len(first) + i)
	}
	moved := []int32{-1}
	for _, label := range c.Levels {
		moved = append(moved, place[label])
	}
	for row, code := range c.Codes {
		out.Codes[row] = moved[code+1]
	}
	return out, nil
}

// checkLevels refuses what looks like a misspelling: a listed level that does not occur, while a
// label that does occur is not listed.
func checkLevels(c *Column, listed, unlisted []string, place map[string]int32) error {
	occurs := make([]bool, len(listed))
	for _, level := range place {
		occurs[level] = true
	}
	absent := slices.Index(occurs, false)
	if absent < 0 || len(unlisted) == 0 {
		return nil
	}
	quoted := make([]string, len(unlisted))
	for i, label := range unlisted {
		quoted[i] = cell.Quote(label)
	}
	return fault.Fieldf("columns", "The levels of %q list %q, which it does not hold, and leave out %s, which it does. Correct the spelling, or list every label.",
		c.Name, listed[absent], report.List(quoted, 5))
}
