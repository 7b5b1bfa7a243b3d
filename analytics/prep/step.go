package prep

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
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
	return s.check()
}

func (s Step) check() error {
	var names []string
	for _, known := range Steps() {
		if names = append(names, known.Name); known.Name != s.Name {
			continue
		}
		if err := known.params().Check(s.Options); err != nil {
			return err
		}
		if o := known.params().WithDefaults(s.Options); s.Name == "range" && o.Float("lower") >= o.Float("upper") {
			return fault.Invalidf("lower of range must be less than upper.")
		}
		return nil
	}
	return fault.Invalidf("There is no preprocessing step %q.%s The steps are %s.", s.Name, fault.Suggest(s.Name, names), joined(names))
}

// Check refuses unknown steps and options, a step given twice, and two ways of filling gaps.
func Check(steps []Step) error {
	for i, s := range steps {
		field := fmt.Sprintf("preprocess[%d]", i)
		if err := s.check(); err != nil {
			return fault.InField(field, err)
		}
		for _, earlier := range steps[:i] {
			if earlier.Name == s.Name {
				return fault.Fieldf(field, "The step %s is given twice. Remove one.", s.Name)
			}
			if earlier.imputes() && s.imputes() {
				return fault.Fieldf(field, "%s and %s both fill gaps. Choose one.", earlier.Name, s.Name)
			}
		}
	}
	return nil
}

func (s Step) imputes() bool {
	return slices.Contains([]string{"medianImpute", "knnImpute", "bagImpute"}, s.Name)
}
