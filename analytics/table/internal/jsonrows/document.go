package jsonrows

import (
	"bytes"
	"slices"
)

// member is a value inside a document's outer objects, with a parser that stands at it.
type member struct {
	parser
	name   []byte
	bytes  int
	length int
	// numbered is set for an object whose keys are all whole numbers, as pandas' row labels are.
	numbered bool
}

// members lists the members of the object that opens at p.
func members(p parser) (all []member, err error) {
	columns := 0 // the members that are not objects, which could be records
	err = p.items(func(key []byte) (err error) {
		opener := p.peek()
		if opener != '{' {
			if columns++; columns > p.limits.Columns {
				return p.limits.TooWide()
			}
		}
		m := member{parser: p, name: key, numbered: opener == '{'}
		if opener == '[' || opener == '{' {
			err = p.items(func(key []byte) error {
				m.length, m.numbered = m.length+1, m.numbered && len(bytes.Trim(key, "0123456789")) == 0
				return p.skip()
			})
		} else {
			err = p.skip()
		}
		m.bytes = p.at - m.at
		all = append(all, m)
		return err
	})
	return all, err
}

func (m member) holdsRows() bool { return m.firstItem() == '{' || m.firstItem() == '[' }

// document reads a file that is one object.
func (r *reader) document() error {
	outer := r.parser
	for at := outer; ; {
		all, err := members(at)
		if err != nil || len(all) == 0 {
			return err
		}
		largest := slices.MaxFunc(all, func(a, b member) int { return a.bytes - b.bytes })
		rows := slices.DeleteFunc(slices.Clone(all), func(m member) bool { return !m.holdsRows() })
		switch {
		case len(rows) > 0:
			return r.wrapped(rows, all)
		case !slices.ContainsFunc(all, func(m member) bool {
			return m.length != all[0].length || (m.peek() != '[' && !m.numbered)
		}):
			return r.byColumn(all)
		case len(all) > 1 && !slices.ContainsFunc(all, func(m member) bool { return m.peek() != '{' || m.length != all[0].length }):
			r.parser = at // records, keyed by their row labels
			return r.items(r.row)
		case largest.peek() != '{':
			r.parser = outer
			return r.row(nil)
		}
		at = largest.parser
	}
}

// wrapped reads the rows of {"data": […]}, with any "columns" beside them as their names.
func (r *reader) wrapped(rows, all []member) error {
	data := slices.MaxFunc(rows, func(a, b member) int { return a.bytes - b.bytes })
	for _, m := range all {
		if string(m.name) != "columns" || data.firstItem() != '[' || m.firstItem() != '"' {
			continue
		}
		err := m.items(func([]byte) error {
			name, err := m.appendCell(nil)
			r.rows.Names = append(r.rows.Names, string(name))
			return err
		})
		if err != nil {
			return err
		}
		if len(r.rows.Names) > r.limits.Columns {
			return r.limits.TooWide()
		}
	}
	r.parser = data.parser
	return r.items(r.row)
}

// byColumn reads columns of equal length, whose syntax has been checked, side by side.
func (r *reader) byColumn(columns []member) error {
	if len(columns) > r.limits.Columns {
		return r.limits.TooWide()
	}
	for _, m := range columns {
		r.rows.Names = append(r.rows.Names, string(m.name))
	}
	for row := range columns[0].length {
		for j := range columns {
			r.parser = columns[j].parser
			r.peek()
			r.at++ // the opening bracket, or a comma
			if columns[j].numbered {
				if _, err := r.key(); err != nil {
					return err
				}
			}
			if err := r.cell(j); err != nil {
				return err
			}
			columns[j].parser = r.parser
		}
		if err := r.rows.EndRow(r.ctx, row+1); err != nil {
			return err
		}
	}
	return nil
}
