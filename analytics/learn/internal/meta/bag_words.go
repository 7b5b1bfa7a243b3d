package meta

import "github.com/foldwise/foldwise/analytics/learn"

// Rules implements [learn.Readable] where each member is one equation, and otherwise gives nil.
func (m *model) Rules() *learn.RuleSet {
	const mostShown = 50
	out := &learn.RuleSet{Omitted: max(0, len(m.members)-mostShown)}
	for _, one := range m.members[:len(m.members)-out.Omitted] {
		readable, ok := one.Model.Model.(learn.Readable)
		if !ok || readable.Rules() == nil || len(readable.Rules().Rules) != 1 {
			return nil
		}
		out.Reading = "The prediction is the average of these, one for each bootstrap sample. " + readable.Rules().Reading
		out.Rules = append(out.Rules, readable.Rules().Rules[0])
	}
	return out
}
