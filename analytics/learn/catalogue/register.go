package catalogue

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Register adds a learner of the program's own, which specs may then name like any other. It must keep the contract
// of [learn.Learner]. Every program that runs such a spec, or opens its bundle, must register the learner first.
func Register(l *learn.Learner) error {
	switch {
	case l == nil || l.Method == "" || l.Label == "" || len(l.Tasks) == 0 || l.Fit == nil || l.Load == nil:
		return errors.New("a learner needs a Method, a Label, Tasks, Fit and Load")
	case l.Grid == nil && slices.ContainsFunc(l.Params, func(p learn.Param) bool { return p.Tuned }):
		return fmt.Errorf("the learner %s has a tuned parameter, so it needs a Grid", l.Method)
	case l.Sweep == nil && slices.ContainsFunc(l.Params, func(p learn.Param) bool { return p.Shared }):
		return fmt.Errorf("the learner %s has a shared parameter, so it needs a Sweep", l.Method)
	}
	if err := l.Check(l.WithDefaults(nil)); err != nil {
		return err
	}
	registering.Lock()
	defer registering.Unlock()
	for _, other := range All() {
		for _, name := range names(l) {
			if slices.ContainsFunc(names(other), func(taken string) bool { return strings.EqualFold(taken, name) }) {
				return fmt.Errorf("the method name %q is taken", name)
			}
		}
	}
	learners.Store(new(append(slices.Clip(All()), l)))
	return nil
}

func names(l *learn.Learner) []string { return append([]string{l.Method}, l.Aliases...) }
