package shaping

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

func (s *shaper) otherTable() (*table.Table, error) {
	if other := s.in.Tables[s.step.Table]; other != nil {
		return other, nil
	}
	given := ""
	if len(s.in.Tables) > 0 {
		given = " The tables that were given are " + report.List(slices.Sorted(maps.Keys(s.in.Tables)), 10) + "."
	}
	return nil, fault.Invalidf("No table named %q was given.%s On the command line, add --with %[1]s=FILE; on a server, choose its dataset.", s.step.Table, given)
}

// matches pairs the rows of two tables by their keys.
type matches struct {
	// left and right give each row's key as a group. A row with a missing key has a group of its own side,
	// so it matches nothing, as in SQL.
	left, right []int32
	// The right rows with key k are rows[start[k]:start[k+1]].
	rows, start []int32
	inLeft      []bool // by key
}

func (s *shaper) match(left, right []*table.Column) (*matches, error) {
	n, m := left[0].Len(), right[0].Len()
	keys := make([]*table.Column, len(left))
	for k := range keys {
		keys[k] = stack([]*table.Column{left[k], right[k]}, false)
	}
	g, err := groupRows(s.ctx, keys, n+m)
	if err != nil {
		return nil, err
	}
	count := len(g.first)
	for row := n; row < n+m; row++ {
		if slices.ContainsFunc(keys, func(c *table.Column) bool { return c.Missing(row) }) {
			g.of[row] = int32(count)
		}
	}
	found := &matches{left: g.of[:n], right: g.of[n:], inLeft: make([]bool, count+1)}
	found.rows, found.start = members(found.right, count+1)
	for _, key := range found.left {
		found.inLeft[key] = true
	}
	return found, nil
}

func (m *matches) of(key int32) []int32 { return m.rows[m.start[key]:m.start[key+1]] }

// tally counts what a join would do, without building it.
type tally struct {
	pairs               int
	unmatched, repeated int     // rows of the left table with no match, and with several
	unmatchedKeys       []int32 // a left row for each key that has no match
	firstRepeated       int
	unused              []int32 // the rows of the right table with no match
}

func (m *matches) tally() tally {
	var t tally
	seen := make([]bool, len(m.inLeft))
	for row, key := range m.left {
		found := int(m.start[key+1] - m.start[key])
		switch t.pairs += found; {
		case found == 0:
			if t.unmatched++; !seen[key] {
				seen[key] = true
				t.unmatchedKeys = append(t.unmatchedKeys, int32(row))
			}
		case found > 1:
			if t.repeated++; t.repeated == 1 {
				t.firstRepeated = row
			}
		}
	}
	for row, key := range m.right {
		if !m.inLeft[key] {
			t.unused = append(t.unused, int32(row))
		}
	}
	return t
}

// pairs lists the rows of the result, in the left table's order. Row -1 stands for no match.
func (m *matches) pairs(rows int, keepUnmatched bool) (left, right []int32) {
	left, right = make([]int32, 0, rows), make([]int32, 0, rows)
	for row, key := range m.left {
		found := m.of(key)
		if len(found) == 0 && keepUnmatched {
			left, right = append(left, int32(row)), append(right, -1)
		}
		for _, other := range found {
			left, right = append(left, int32(row)), append(right, other)
		}
	}
	return left, right
}

func (s *shaper) join() error {
	other, err := s.otherTable()
	if err != nil {
		return err
	}
	leftKeys, err := find(s.Table, s.step.By)
	if err != nil {
		return err
	}
	rightNames := s.step.By
	if len(s.step.TableBy) > 0 {
		rightNames = s.step.TableBy
	}
	rightKeys, err := find(other, rightNames)
	if err != nil {
		return fault.Invalidf("In %q: %v", s.step.Table, err)
	}
	found, err := s.match(leftKeys, rightKeys)
	if err != nil {
		return err
	}
	how, counts := cmp.Or(s.step.How, "left"), found.tally()
	s.noteUnmatched(how, counts, leftKeys)
	if how == "semi" || how == "anti" {
		return s.keep(slices.DeleteFunc(sequence(len(found.left)), func(row int32) bool { return len(found.of(found.left[row])) == 0 == (how == "semi") }))
	}

	keepUnmatched, rows := how == "left" || how == "full", counts.pairs
	if keepUnmatched {
		rows += counts.unmatched
	}
	if how == "left" || how == "inner" {
		counts.unused = nil
	}
	rows += len(counts.unused)
	added := others(other, rightNames)
	if err := s.fits("The join", float64(rows), len(s.Table.Columns)+len(added), "Check the key, or summarise the other table to one row for each key first."); err != nil {
		return err
	}
	if counts.repeated > 0 {
		s.note(report.Notef("join_repeats_rows", s.step.By[0],
			"The join repeats %s, because some keys occur more than once in %q. The table goes from %s to %s, so sums and models count those rows several times. "+
				"If that is not meant, summarise %[2]q to one row for each key first. One such key: %[5]s.",
			report.Count(counts.repeated, "row"), s.step.Table, report.Integer(len(found.left)), report.Count(rows, "row"), keyText(leftKeys, counts.firstRepeated)).Warn())
	}
	leftRows, rightRows := found.pairs(rows, keepUnmatched)
	return s.assemble(leftRows, rightRows, counts.unused, leftKeys, rightKeys, added)
}

// assemble builds a join from its pairs of rows, followed by the unused rows of the right table.
func (s *shaper) assemble(leftRows, rightRows, unused []int32, leftKeys, rightKeys, added []*table.Column) (err error) {
	columns := slices.Clone(s.Table.Columns)
	if len(unused) > 0 || len(leftRows) != s.Table.Rows() || !slices.Equal(leftRows, sequence(len(leftRows))) {
		if columns, err = s.gather(columns, append(leftRows, slices.Repeat([]int32{-1}, len(unused))...)); err != nil {
			return err
		}
	}
	for k, key := range leftKeys {
		if len(unused) > 0 {
			columns[slices.Index(s.Table.Columns, key)] = stack([]*table.Column{takeColumn(key, leftRows), takeColumn(rightKeys[k], unused)}, true)
		}
	}
	if added, err = s.gather(added, append(rightRows, unused...)); err != nil {
		return err
	}
	ours, theirs := byName(s.Table), byName(&table.Table{Columns: added})
	for _, c := range added {
		if ours[c.Name] == nil {
			continue
		}
		name := c.Name + "_" + s.step.Table
		for ours[name] != nil || theirs[name] != nil {
			name += "_"
		}
		s.note(report.Notef("join_renamed", name, "Both tables have %q, so the one from %q is named %q.", c.Name, s.step.Table, name))
		c.Name, theirs[name] = name, c
	}
	s.Table = &table.Table{Columns: append(columns, added...)}
	s.Lineage.bring(s.Table, added, s.step.Table)
	return nil
}

func keyText(keys []*table.Column, row int) string {
	parts := make([]string, len(keys))
	for k, c := range keys {
		parts[k] = cmp.Or(c.Label(row), "(blank)")
	}
	return strings.Join(parts, " / ")
}

func (s *shaper) noteUnmatched(how string, counts tally, keys []*table.Column) {
	if counts.unmatched > 0 && how != "anti" {
		fate := "Those rows are left out."
		if how == "left" || how == "full" {
			fate = "The new columns are blank there."
		}
		note := report.Notef("join_unmatched", s.step.By[0], "%q has no match for %s in %s. %s",
			s.step.Table, report.Count(len(counts.unmatchedKeys), "key"), report.Count(counts.unmatched, "row"), fate)
		if counts.pairs == 0 {
			note.Message += " Nothing matches: check that both tables write the key in the same way."
			note = note.Warn()
		}
		note.Message += " One such key: " + keyText(keys, int(counts.unmatchedKeys[0])) + "."
		s.note(note)
	}
	if len(counts.unused) > 0 && how != "anti" && how != "semi" {
		s.note(report.Notef("join_unused", s.step.By[0], "This table has no match for %s of %q.", report.Count(len(counts.unused), "row"), s.step.Table))
	}
}
