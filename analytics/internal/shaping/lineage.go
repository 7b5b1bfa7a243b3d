package shaping

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/table"
)

// RowStep is a step that works on each row by itself. It has either assignments or a condition.
type RowStep struct {
	// Assign computes columns, all from the row as it was before the step.
	Assign []Assignment `json:"assign,omitempty"`
	// Where is a filter's condition. A new row that fails it is still answered, with a note.
	Where *Expression `json:"where,omitempty"`
	// Needs names the optional inputs without which the condition is not judged.
	Needs []string `json:"needs,omitempty"`
}

// Assignment makes a column, or replaces its namesake.
type Assignment struct {
	Column string     `json:"column"`
	As     Expression `json:"as"`
}

// Expression is stored as its text.
type Expression struct{ *formula.Expr }

// MarshalText implements [encoding.TextMarshaler].
func (e Expression) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (e *Expression) UnmarshalText(text []byte) (err error) {
	e.Expr, err = formula.ParseExpression(string(text))
	return err
}

// Lineage says how each column of a shaped table follows from the columns that new rows can be asked for.
// It starts from the raw table, or from the last step that changed what a row stands for.
type Lineage struct {
	Inputs []*input `json:"inputs"`
	Links  []link   `json:"links,omitempty"`
	// Restarted says what must be done to raw rows before they can be given, or is empty.
	Restarted string `json:"restarted,omitempty"`
	// Sentences words every step, for the methods of a report.
	Sentences []string `json:"sentences,omitempty"`
}

// link is a row-wise step, or the arrival of columns from another table.
type link struct {
	RowStep
	Brought []*input `json:"brought,omitempty"`
	From    string   `json:"from,omitempty"`
}

// input is a column that new rows may be asked for. It is described only if that is needed.
type input struct {
	field  table.Field
	column *table.Column
}

func inputsOf(columns []*table.Column) []*input {
	inputs := make([]*input, len(columns))
	for j, c := range columns {
		inputs[j] = &input{field: table.Field{Name: c.Name}, column: c}
	}
	return inputs
}

// describe leaves out the cells of free text, which a model must not carry around.
func (in *input) describe() table.Field {
	switch c := in.column; {
	case c == nil:
		return in.field
	case c.Type == table.Text:
		return table.Field{Name: c.Name, Type: table.Text}
	}
	return table.Describe(in.column)
}

func (in *input) MarshalJSON() ([]byte, error) { return json.Marshal(in.describe()) }

func (in *input) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &in.field) }

// startLineage goes on from the steps that made in.Data, if there were any.
func startLineage(in *analysis.Input) (*Lineage, error) {
	if len(in.Lineage) == 0 {
		return &Lineage{Inputs: inputsOf(in.Data.Columns)}, nil
	}
	l := &Lineage{}
	if err := json.Unmarshal(in.Lineage, l); err != nil {
		return l, fmt.Errorf("read the table's lineage: %w", err)
	}
	return l, nil
}

func (l *Lineage) add(next link) { l.Links = append(l.Links, next) }

func (l *Lineage) restart(t *table.Table, why string) {
	l.Inputs, l.Links, l.Restarted = inputsOf(t.Columns), nil, why
}

// bring records columns from another table, which new rows must supply beside their own. If one reuses
// the name of an earlier column, a new row could not hold both, so the lineage starts again from t.
func (l *Lineage) bring(t *table.Table, columns []*table.Column, from string) {
	taken := map[string]bool{}
	for _, in := range l.allInputs() {
		taken[in.field.Name] = true
	}
	for _, earlier := range l.Links {
		for _, a := range earlier.Assign {
			taken[a.Column] = true
		}
	}
	if slices.ContainsFunc(columns, func(c *table.Column) bool { return taken[c.Name] }) {
		l.restart(t, "New rows must look like the table after it was combined with "+from)
	} else if len(columns) > 0 {
		l.add(link{Brought: inputsOf(columns), From: from})
	}
}

func (l *Lineage) allInputs() []*input {
	inputs := slices.Clone(l.Inputs)
	for _, earlier := range l.Links {
		inputs = append(inputs, earlier.Brought...)
	}
	return inputs
}

// trace gives the inputs behind some columns as they stand after the first n links. It calls used with each
// assignment on the way, by the index of its link and its own.
func (l *Lineage) trace(n int, columns []string, used func(link, assignment int)) map[string]bool {
	needed := map[string]bool{}
	for _, name := range columns {
		needed[name] = true
	}
	for i, earlier := range slices.Backward(l.Links[:n]) {
		var reads []string
		for k, a := range earlier.Assign {
			if needed[a.Column] {
				delete(needed, a.Column)
				reads = append(reads, a.As.Columns()...)
				used(i, k)
			}
		}
		for _, name := range reads {
			needed[name] = true
		}
	}
	return needed
}

// sources gives the inputs behind columns of the shaped table.
func (l *Lineage) sources(columns ...string) map[string]bool {
	return l.trace(len(l.Links), columns, func(int, int) {})
}
