// Package catalogue lists every learner.
package catalogue

import (
	"slices"
	"sync"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bart"
	"github.com/foldwise/foldwise/analytics/learn/internal/baseline"
	"github.com/foldwise/foldwise/analytics/learn/internal/boost"
	"github.com/foldwise/foldwise/analytics/learn/internal/cart"
	"github.com/foldwise/foldwise/analytics/learn/internal/discriminant"
	"github.com/foldwise/foldwise/analytics/learn/internal/forest"
	"github.com/foldwise/foldwise/analytics/learn/internal/gam"
	"github.com/foldwise/foldwise/analytics/learn/internal/gbdt"
	"github.com/foldwise/foldwise/analytics/learn/internal/glmnet"
	"github.com/foldwise/foldwise/analytics/learn/internal/kernel"
	"github.com/foldwise/foldwise/analytics/learn/internal/less"
	"github.com/foldwise/foldwise/analytics/learn/internal/linear"
	"github.com/foldwise/foldwise/analytics/learn/internal/mars"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/learn/internal/mlp"
	"github.com/foldwise/foldwise/analytics/learn/internal/neighbours"
	"github.com/foldwise/foldwise/analytics/learn/internal/network"
	"github.com/foldwise/foldwise/analytics/learn/internal/projection"
)

var (
	building sync.Once
	learners []*learn.Learner
)

// All lists the learners, family by family. They are shared: do not change them.
func All() []*learn.Learner {
	building.Do(func() {
		learners = slices.Concat(
			baseline.Learners(),
			linear.Learners(),
			gam.Learners(),
			glmnet.Learners(),
			projection.Learners(),
			discriminant.Learners(),
			neighbours.Learners(),
			cart.Learners(),
			forest.Learners(),
			boost.Learners(),
			gbdt.Learners(),
			bart.Learners(),
			kernel.Learners(),
			mars.Learners(),
			network.Learners(),
			mlp.Learners(),
			meta.Learners(Lookup),
			less.Learners(Lookup),
		)
		for _, l := range learners {
			l.Aliases = aliases[l.Method]
		}
	})
	return learners
}

// Lookup finds a learner by its method name or an alias. The error names the nearest one.
func Lookup(method string) (*learn.Learner, error) {
	var names []string
	for _, l := range All() {
		if l.Method == method || slices.Contains(l.Aliases, method) {
			return l, nil
		}
		names = append(append(names, l.Method), l.Aliases...)
	}
	if ours, found := nearest(method); found {
		return nil, fault.Invalidf("Foldwise does not have the method %q. The nearest that it has is %q.", method, ours)
	}
	return nil, fault.Invalidf("There is no method named %q.%s", method, fault.Suggest(method, names))
}
