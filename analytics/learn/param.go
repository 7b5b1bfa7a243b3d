package learn

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

// ParamType is what a parameter holds.
type ParamType string

// The parameter types.
const (
	IntegerParam ParamType = "integer"
	NumberParam  ParamType = "number"
	ChoiceParam  ParamType = "choice"
	BoolParam    ParamType = "boolean"
	LearnerParam ParamType = "learner" // a [Nested], or null
)

// Param describes one parameter of a learner.
type Param struct {
	Name  string    `json:"name"`  // caret's name
	Label string    `json:"label"` // for people: "Columns tried at each split"
	Help  string    `json:"help"`
	Type  ParamType `json:"type"`
	// Min and Max bound a number, inclusively.
	Min     float64  `json:"min"`
	Max     float64  `json:"max"`
	Choices []string `json:"choices,omitempty"`
	// Default is absent where it depends on the data, or the parameter is tuned.
	Default Value `json:"default,omitzero"`
	// Tuned parameters get values from [Learner.Grid] unless the spec gives some.
	Tuned bool `json:"tuned"`
	// Shared parameters have all their values served by one [Learner.Sweep].
	Shared bool `json:"shared,omitempty"`
	// HighIsSimple is set where a larger value gives a simpler model, as a penalty does.
	HighIsSimple bool `json:"high_is_simple,omitempty"`
	// Log is set where values are best drawn and shown on a logarithmic scale.
	Log bool `json:"log,omitempty"`
}

// Param finds a parameter by name. The error lists those that exist.
func (d *Description) Param(name string) (*Param, error) {
	names := make([]string, len(d.Params))
	for i := range d.Params {
		if names[i] = d.Params[i].Name; names[i] == name {
			return &d.Params[i], nil
		}
	}
	if len(names) == 0 {
		return nil, fault.Invalidf("%s takes no parameters, so remove %q.", d.Method, name)
	}
	return nil, fault.Invalidf("%s has no parameter %q.%s It takes %s.",
		d.Method, name, fault.Suggest(name, names), strings.Join(names, ", "))
}

// Check refuses unknown names and values out of range.
func (d *Description) Check(p Params) error {
	for _, name := range slices.Sorted(maps.Keys(p)) {
		param, err := d.Param(name)
		if err != nil {
			return err
		}
		if want := param.violated(p[name]); want != "" {
			return fault.Invalidf("%s of %s must be %s, not %s.", name, d.Method, want, p[name].text)
		}
	}
	return nil
}

// violated describes the values allowed, if v is not one of them.
func (p *Param) violated(v Value) string {
	x, numeric := v.Float()
	inRange := numeric && x >= p.Min && x <= p.Max
	span := " from " + Number(p.Min).text + " to " + Number(p.Max).text
	_, nested := v.Nested()
	switch {
	case p.Type == IntegerParam && (!inRange || x != math.Floor(x)):
		return "a whole number" + span
	case p.Type == NumberParam && !inRange:
		return "a number" + span
	case p.Type == ChoiceParam && !slices.Contains(p.Choices, v.String()):
		return "one of " + strings.Join(p.Choices, ", ")
	case p.Type == BoolParam && v != Bool(true) && v != Bool(false):
		return "true or false"
	case p.Type == LearnerParam && !nested && !v.IsNull():
		return `a method such as {"method": "lm", "params": {}}`
	}
	return ""
}

// WithDefaults copies p and fills in each absent parameter that has a fixed default.
func (d *Description) WithDefaults(p Params) Params {
	out := make(Params, len(d.Params))
	for _, param := range d.Params {
		if !param.Default.IsZero() {
			out[param.Name] = param.Default
		}
	}
	maps.Copy(out, p)
	return out
}

// Complete is [Description.WithDefaults] for a fit that is not tuned: a tuned parameter that is
// still absent takes the middle value of its default grid.
func (l *Learner) Complete(d *Data, p Params) Params {
	out := l.WithDefaults(p)
	if !slices.ContainsFunc(l.Params, func(param Param) bool { return param.Tuned && !out.Has(param.Name) }) {
		return out
	}
	for name, values := range l.Grid(d, 3) {
		if !out.Has(name) && len(values) > 0 {
			out[name] = values[len(values)/2]
		}
	}
	return out
}
