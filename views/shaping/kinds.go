package shaping

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/shape"
)

// kind is the form for one kind of step.
type kind struct {
	shape.Kind
	family, label, help string
	// fill sets the controls from a step. read is its inverse, and says what is lacking, if anything is.
	fill func(shape.Step, url.Values)
	read func(*editor, *shape.Step) (lacking string)
	show func(*editor) templ.Component
}

func kinds() []*kind {
	return []*kind{
		{shape.Filter, "Rows", "Filter", "Keep the rows that meet a condition.", fillFilter, readFilter, filterForm},
		{shape.Sort, "Rows", "Sort", "Put the rows in order. Missing values come last.", fillSort, readSort, sortForm},
		{shape.Distinct, "Rows", "Remove repeats", "Keep the first of the rows that agree.", fillColumns, readDistinct, distinctForm},
		{shape.Missing, "Values", "Mark as missing", "Blank the cells that hold a code such as -999.", fillMissing, readMissing, missingForm},
		{shape.Recode, "Values", "Recode", "Merge spellings, or give values new names.", fillRecode, readRecode, recodeForm},
		{shape.Scale, "Values", "Survey scale", "Order the answers of several questions, and average them.", fillScale, readScale, scaleForm},
		{shape.Derive, "Columns", "New column", "Compute a column from others.", fillDerive, readDerive, deriveForm},
		{shape.Split, "Columns", "Split", "Take a multiple-choice column, or some text, apart.", fillSplit, readSplit, splitForm},
		{shape.Rename, "Columns", "Rename", "Give columns new names.", fillRename, readRename, renameForm},
		{shape.Drop, "Columns", "Remove columns", "Leave columns out.", fillColumns, readDrop, dropForm},
		{shape.Summarise, "Table", "Summarise", "Make one row for each group.", fillSummarise, readSummarise, summariseForm},
		{shape.Join, "Table", "Join", "Add the columns of another dataset, matching rows by a key.", fillJoin, readJoin, joinForm},
		{shape.Append, "Table", "Append", "Add the rows of another dataset, matching columns by name.", fillAppend, readAppend, appendForm},
		{shape.Longer, "Table", "Stack columns", "Turn several columns into one of names and one of values.", fillPivot, readLonger, longerForm},
		{shape.Wider, "Table", "Spread a column", "Give each value of a column a column of its own.", fillPivot, readWider, widerForm},
	}
}

func kindOf(name shape.Kind) *kind {
	for _, k := range kinds() {
		if k.Kind == name {
			return k
		}
	}
	return nil
}

func fillColumns(s shape.Step, v url.Values) { v["columns"] = s.Columns }

func readDistinct(e *editor, s *shape.Step) string {
	s.Columns = e.values["columns"]
	return ""
}

func readDrop(e *editor, s *shape.Step) string {
	s.Columns = e.values["columns"]
	return unless(len(s.Columns) > 0, "Tick the columns to remove.")
}

func fillMissing(s shape.Step, v url.Values) {
	v["columns"] = s.Columns
	v.Set("values", strings.Join(s.Values, "\n"))
}

func readMissing(e *editor, s *shape.Step) string {
	s.Columns, s.Values = e.values["columns"], e.lines("values")
	return unless(len(s.Values) > 0, "Give a value that stands for a missing one.")
}

func fillSort(s shape.Step, v url.Values) {
	for _, key := range s.By {
		inner, descending := strings.CutPrefix(key, "desc(")
		if descending {
			key = unquoteName(strings.TrimSuffix(inner, ")"))
		}
		v.Add("key", key)
		v.Add("direction", map[bool]string{true: "desc"}[descending])
	}
}

func readSort(e *editor, s *shape.Step) string {
	for row := range e.rows("key", "direction") {
		key := e.at("key", row)
		if e.at("direction", row) == "desc" {
			key = "desc(" + analytics.QuoteName(key) + ")"
		}
		s.By = append(s.By, key)
	}
	return unless(len(s.By) > 0, "Choose a column to sort by.")
}

func fillRename(s shape.Step, v url.Values) {
	for _, old := range slices.Sorted(maps.Keys(s.Map)) {
		v.Add("old", old)
		v.Add("new", s.Map[old])
	}
}

func readRename(e *editor, s *shape.Step) string {
	s.Map = map[string]string{}
	for row := range e.rows("old", "new") {
		if name := strings.TrimSpace(e.at("new", row)); name != "" {
			s.Map[e.at("old", row)] = name
		}
	}
	return unless(len(s.Map) > 0, "Choose a column, and type its new name.")
}

// space stands in the form for a mark that could not be seen.
const space = "space"

func fillSplit(s shape.Step, v url.Values) {
	v.Set("column", s.Column)
	if v.Set("at", cmp.Or(s.At, ",")); s.At == " " {
		v.Set("at", space)
	}
	if len(s.Into) > 0 {
		v.Set("mode", "parts")
		v.Set("into", strings.Join(s.Into, "\n"))
	}
}

func readSplit(e *editor, s *shape.Step) string {
	if s.Column = e.values.Get("column"); s.Column == "" {
		return "Choose the column to split."
	}
	if e.get("at") == "" {
		e.values.Set("at", likelyMark(e.column(s.Column)))
	}
	if s.At = e.get("at"); s.At == space {
		s.At = " "
	} else if s.At == "," {
		s.At = ""
	}
	if e.get("mode") == "parts" {
		if len(e.lines("into")) == 0 {
			e.values.Set("into", s.Column+" 1\n"+s.Column+" 2")
		}
		s.Into = e.lines("into")
	}
	return ""
}

func fillJoin(s shape.Step, v url.Values) {
	v["key"], v["their_key"] = s.By, s.TableBy
	v.Set("how", s.How)
}

func readJoin(e *editor, s *shape.Step) string {
	if e.theirs == nil {
		return "Choose the other dataset."
	}
	if e.rows("key", "their_key") == 0 { // the first column that both have is the likeliest key
		if j := slices.IndexFunc(e.before.Names(), func(name string) bool { return slices.Contains(e.theirs, name) }); j >= 0 {
			e.values.Set("key", e.before.Columns[j].Name)
		}
	}
	s.By = e.values["key"]
	for row, key := range s.By {
		theirs := e.at("their_key", row)
		if !slices.Contains(e.theirs, theirs) {
			theirs = key
		}
		s.TableBy = append(s.TableBy, theirs)
	}
	e.values["their_key"] = slices.Clone(s.TableBy)
	for row, theirs := range s.TableBy {
		if !slices.Contains(e.theirs, theirs) {
			e.values["their_key"][row] = ""
		}
	}
	if slices.Equal(s.By, s.TableBy) {
		s.TableBy = nil
	}
	s.How = strings.TrimPrefix(e.get("how"), "left")
	return unless(len(s.By) > 0 && !slices.Contains(e.values["their_key"], ""), "Choose the column that identifies a row in each table.")
}

func fillAppend(s shape.Step, v url.Values) { v.Set("name", s.Column) }

func readAppend(e *editor, s *shape.Step) string {
	s.Column = e.get("name")
	return unless(e.theirs != nil, "Choose the other dataset.")
}

func fillPivot(s shape.Step, v url.Values) {
	v["columns"], v["values"] = s.Columns, s.Values
	v.Set("names", s.Names)
}

func readLonger(e *editor, s *shape.Step) string {
	s.Columns, s.Names, s.Values = e.values["columns"], cmp.Or(e.get("names"), "name"), []string{cmp.Or(e.get("values"), "value")}
	return unless(len(s.Columns) > 0, "Tick the columns to stack.")
}

func readWider(e *editor, s *shape.Step) string {
	s.Columns, s.Names, s.Values = e.values["columns"], e.values.Get("names"), []string{e.values.Get("values")}
	return unless(s.Names != "" && s.Values[0] != "", "Choose the column of names and the column of values.")
}
