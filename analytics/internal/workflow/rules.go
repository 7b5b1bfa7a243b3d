package workflow

import "github.com/foldwise/foldwise/analytics/learn"

// Rules gives the model in words, or nil if it has none.
func (f *Fitted) Rules() *learn.RuleSet {
	readable, ok := f.Model.(learn.Readable)
	if !ok || readable.Rules() == nil {
		return nil
	}
	rules := *readable.Rules()
	if f.Log != nil {
		rules.Reading += " The equations and their misses are those of the outcome's logarithm."
	}
	return &rules
}
