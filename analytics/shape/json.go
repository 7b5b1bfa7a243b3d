package shape

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
)

// field is one of a step's fields in JSON. A struct's tags cannot describe them, since the types of
// "columns" and "values" depend on the kind of step.
type field struct {
	name   string
	set    bool
	target any // a pointer into the step
	wants  string
}

func (s *Step) fields() []field {
	text := func(name string, target *string) field { return field{name, *target != "", target, "text in quotes"} }
	list := func(name string, target *[]string) field {
		return field{name, len(*target) > 0, (*cells)(target), "a list in [ ]"}
	}
	columns := list("columns", &s.Columns)
	if s.Kind == Summarise {
		columns = field{"columns", len(s.Summaries) > 0, (*summaries)(&s.Summaries), `an object such as {"spend": "sum(amount)"}`}
	}
	return []field{
		text("where", &s.Where), text("table", &s.Table), list("by", &s.By), list("table_by", &s.TableBy), text("how", &s.How),
		columns, text("column", &s.Column), text("as", &s.As), text("names", &s.Names), list("values", &s.Values),
		{"map", len(s.Map) > 0, (*mapping)(&s.Map), `an object such as {"old": "new"}`},
		text("at", &s.At), list("into", &s.Into), list("levels", &s.Levels), list("reversed", &s.Reversed),
	}
}

// MarshalJSON implements [json.Marshaler].
func (s Step) MarshalJSON() ([]byte, error) {
	members := []member{{"step", s.Kind}}
	for _, f := range s.fields() {
		if f.name == "values" && s.Kind != Missing && len(s.Values) == 1 {
			f.target = s.Values[0]
		}
		if f.set {
			members = append(members, member{f.name, f.target})
		}
	}
	return object(members)
}

// UnmarshalJSON refuses what [Step.Check] does. One value may stand for a list of one.
func (s *Step) UnmarshalJSON(data []byte) error {
	*s = Step{}
	var members map[string]json.RawMessage
	if json.Unmarshal(data, &members) != nil || json.Unmarshal(members["step"], &s.Kind) != nil {
		return fault.Invalidf(`Give each shaping step as an object such as {"step": "filter", "where": "age >= 18"}.`)
	}
	u, err := usageOf(s.Kind)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		if name != "step" && !slices.Contains(u.fields(), name) {
			return u.refuse(name)
		}
	}
	for _, f := range s.fields() {
		if raw, given := members[f.name]; given && json.Unmarshal(raw, f.target) != nil {
			return fault.Invalidf("The %q of a %s step must be %s, not %.40s.", f.name, s.Kind, f.wants, raw)
		}
	}
	return s.Check()
}

type member struct {
	name  string
	value any
}

// object writes members in the order given.
func object(members []member) ([]byte, error) {
	parts := make([][]byte, len(members))
	for i, m := range members {
		name, err := json.Marshal(m.name)
		if err != nil {
			return nil, err
		}
		value, err := json.Marshal(m.value)
		if err != nil {
			return nil, err
		}
		parts[i] = slices.Concat(name, []byte(":"), value)
	}
	return slices.Concat([]byte("{"), bytes.Join(parts, []byte(",")), []byte("}")), nil
}

// cell is a value as text. JSON may give it as a number, true, false, or null for a blank.
type cell string

func (c *cell) UnmarshalJSON(data []byte) error {
	if bytes.ContainsAny(data[:1], `"{[n`) {
		return json.Unmarshal(data, (*string)(c))
	}
	*c = cell(data)
	return nil
}

type cells []string

func (c *cells) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	if data[0] != '[' {
		data = slices.Concat([]byte("["), data, []byte("]"))
	}
	var list []cell
	err := json.Unmarshal(data, &list)
	for _, item := range list {
		*c = append(*c, string(item))
	}
	return err
}

type mapping map[string]string

func (m *mapping) UnmarshalJSON(data []byte) error {
	var read map[string]cell
	err := json.Unmarshal(data, &read)
	*m = make(mapping, len(read))
	for from, to := range read {
		(*m)[from] = string(to)
	}
	return err
}

// summaries is an object whose order counts.
type summaries []Summary

func (s *summaries) MarshalJSON() ([]byte, error) {
	members := make([]member, len(*s))
	for i, summary := range *s {
		members[i] = member{summary.Column, summary.As}
	}
	return object(members)
}

func (s *summaries) UnmarshalJSON(data []byte) error {
	if err := json.Unmarshal(data, &map[string]string{}); err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var name json.Token
		if name, err = decoder.Token(); err == nil {
			var summary Summary
			summary.Column, _ = name.(string)
			err = decoder.Decode(&summary.As)
			*s = append(*s, summary)
		}
	}
	return err
}
