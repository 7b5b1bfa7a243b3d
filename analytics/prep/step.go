// Package prep describes the preprocessing steps that a spec may ask for.
package prep

import (
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// Step asks for one of [Steps]. In JSON it is a name, or {"step": name, option: value, …}.
type Step struct {
	Name    string
	Options learn.Params
}

// MarshalJSON implements [json.Marshaler].
func (s Step) MarshalJSON() ([]byte, error) {
	if len(s.Options) == 0 {
		return json.Marshal(s.Name)
	}
	return json.Marshal(s.Options.With("step", learn.Choice(s.Name)))
}

// UnmarshalJSON refuses unknown steps and options, and values out of range.
func (s *Step) UnmarshalJSON(data []byte) error {
	*s = Step{}
	if json.Unmarshal(data, &s.Name) != nil {
		if json.Unmarshal(data, &s.Options) != nil || !s.Options.Has("step") {
			return fault.Invalidf(`Give each preprocessing step as a name, such as "center", or with options, such as {"step": "pca", "threshold": 0.9}.`)
		}
		s.Name = s.Options.Choice("step")
		delete(s.Options, "step")
	}
	return s.Check()
}

// Check refuses an unknown step or option, and a value out of range.
func (s Step) Check() error {
	var names []string
	for _, known := range Steps() {
		if names = append(names, known.Name); known.Name != s.Name {
			continue
		}
		params := learn.Description{Method: known.Name, Params: known.Options}
		if err := params.Check(s.Options); err != nil {
			return err
		}
		if o := params.WithDefaults(s.Options); s.Name == "range" && o.Float("lower") >= o.Float("upper") {
			return fault.Invalidf("lower of range must be less than upper.")
		}
		return nil
	}
	return fault.Invalidf("There is no preprocessing step %q.%s The steps are %s.", s.Name, fault.Suggest(s.Name, names), report.List(names, 20))
}
