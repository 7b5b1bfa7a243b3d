// Package shape describes the steps that turn the table that someone has into the table that an analysis
// needs: filters, new columns, summaries, joins and the like. Any spec may carry them, and
// analytics.Shape applies them on their own.
package shape

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// Kind is what a step does.
type Kind string

// The kinds of step.
const (
	Filter    Kind = "filter"
	Derive    Kind = "derive"
	Missing   Kind = "missing"
	Recode    Kind = "recode"
	Rename    Kind = "rename"
	Drop      Kind = "drop"
	Distinct  Kind = "distinct"
	Sort      Kind = "sort"
	Split     Kind = "split"
	Scale     Kind = "scale"
	Summarise Kind = "summarise"
	Join      Kind = "join"
	Append    Kind = "append"
	Longer    Kind = "longer"
	Wider     Kind = "wider"
)

// Step is one step. Each kind reads only some of the fields.
type Step struct {
	Kind    Kind     `json:"step" enum:"filter,derive,missing,recode,rename,drop,distinct,sort,split,scale,summarise,join,append,longer,wider" doc:"What the step does."`
	Where   string   `json:"where,omitempty" doc:"filter: the condition that the rows to keep meet."`
	Column  string   `json:"column,omitempty" doc:"derive, recode, split: the column. scale: a name for the mean score. append: a name for a column that says which table a row came from."`
	As      string   `json:"as,omitempty" doc:"derive: the expression that gives the column."`
	Columns []string `json:"columns,omitempty" doc:"The columns that the step works on. For summarise it is an object of new columns, such as {\"spend\": \"sum(amount)\"}."`
	// Summaries is the new columns of a summarise step, which JSON gives as the object "columns".
	Summaries []Summary         `json:"-"`
	Values    []string          `json:"values,omitempty" doc:"missing: the values that stand for a missing one. longer, wider: the column of values."`
	Map       map[string]string `json:"map,omitempty" doc:"recode: the new value for each old one, or null to blank it. rename: the new name for each old one."`
	By        []string          `json:"by,omitempty" doc:"sort: the columns, each perhaps in desc(). summarise: the columns or expressions that make a group. join: the key columns."`
	Table     string            `json:"table,omitempty" doc:"join, append: the name of the other table."`
	TableBy   []string          `json:"table_by,omitempty" doc:"join: the key columns of the other table, if their names differ."`
	How       string            `json:"how,omitempty" enum:"left,inner,right,full,semi,anti" doc:"join: which rows to keep. By default left."`
	At        string            `json:"at,omitempty" doc:"split: the mark between the parts. By default a comma."`
	Into      []string          `json:"into,omitempty" doc:"split: a name for each part. Without it each choice gets a column of yes and no."`
	Levels    []string          `json:"levels,omitempty" doc:"scale: the answers, from lowest to highest."`
	Reversed  []string          `json:"reversed,omitempty" doc:"scale: the items that are worded the other way round."`
	Names     string            `json:"names,omitempty" doc:"longer, wider: the column of names."`
}

// Summary is one new column of a summarise step.
type Summary struct {
	Column string
	As     string // an expression such as sum(amount)
}

// Applied says what one step did.
type Applied struct {
	Sentence   string        `json:"sentence"`
	RowsBefore int           `json:"rows_before"`
	RowsAfter  int           `json:"rows_after"`
	Columns    int           `json:"columns" doc:"How many the table has afterwards."`
	Notes      []report.Note `json:"notes,omitempty"`
	Alpha      *report.Num   `json:"alpha,omitempty" doc:"Cronbach's alpha of a scale."`
}

// usage lists the JSON fields that a kind of step needs, and those that it may have.
type usage struct {
	kind         Kind
	needs, takes string
	example      string
}

var usages = []usage{
	{Filter, "where", "", `"where": "age >= 18"`},
	{Derive, "column as", "", `"column": "burden", "as": "debt / income"`},
	{Missing, "values", "columns", `"columns": ["income"], "values": [-999]`},
	{Recode, "column map", "", `"column": "region", "map": {"N.": "North"}`},
	{Rename, "map", "", `"map": {"old name": "new name"}`},
	{Drop, "columns", "", `"columns": ["notes"]`},
	{Distinct, "", "columns", ""},
	{Sort, "by", "", `"by": ["region", "desc(income)"]`},
	{Split, "column", "at into", `"column": "channels", "at": ";"`},
	{Scale, "columns", "levels reversed column", `"columns": ["q1", "q2"], "levels": ["no", "maybe", "yes"], "column": "score"`},
	{Summarise, "columns", "by", `"by": ["customer"], "columns": {"spend": "sum(amount)"}`},
	{Join, "table by", "table_by how", `"table": "people", "by": ["customer"]`},
	{Append, "table", "column", `"table": "last_year"`},
	{Longer, "columns", "names values", `"columns": ["Q1", "Q2"], "names": "quarter", "values": "rate"`},
	{Wider, "names values", "columns", `"names": "quarter", "values": "rate"`},
}

func usageOf(kind Kind) (usage, error) {
	var kinds []string
	for _, u := range usages {
		if u.kind == kind {
			return u, nil
		}
		kinds = append(kinds, string(u.kind))
	}
	return usage{}, fault.Invalidf("There is no shaping step %q.%s The steps are %s.", kind, fault.Suggest(string(kind), kinds), strings.Join(kinds, ", "))
}

func (u usage) fields() []string { return strings.Fields(u.needs + " " + u.takes) }

func (u usage) refuse(field string) error {
	return fault.Invalidf("A %s step has no field %q. Its fields are %s.", u.kind, field, strings.Join(u.fields(), ", "))
}

// Check refuses an unknown kind, a field that is missing, and one that the kind does not read.
func (s Step) Check() error {
	u, err := usageOf(s.Kind)
	if err != nil {
		return err
	}
	for _, f := range s.fields() {
		switch {
		case f.set && !slices.Contains(u.fields(), f.name):
			return u.refuse(f.name)
		case !f.set && slices.Contains(strings.Fields(u.needs), f.name):
			return fault.Invalidf(`A %s step needs %q, as in {"step": %[1]q, %[3]s}.`, s.Kind, f.name, u.example)
		}
	}
	switch {
	case !slices.Contains([]string{"", "left", "inner", "right", "full", "semi", "anti"}, s.How):
		return fault.Invalidf("A join's how must be left, inner, right, full, semi or anti, not %q.", s.How)
	case len(s.TableBy) > 0 && len(s.TableBy) != len(s.By):
		return fault.Invalidf("A join needs as many key columns of the other table as of this one.")
	case s.Kind != Missing && len(s.Values) > 1:
		return fault.Invalidf("A %s step has one column of values.", s.Kind)
	}
	return nil
}
