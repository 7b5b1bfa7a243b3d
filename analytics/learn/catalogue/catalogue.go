// Package catalogue lists every learner.
package catalogue

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bart"
	"github.com/foldwise/foldwise/analytics/learn/internal/baseline"
	"github.com/foldwise/foldwise/analytics/learn/internal/boost"
	"github.com/foldwise/foldwise/analytics/learn/internal/cart"
	"github.com/foldwise/foldwise/analytics/learn/internal/discriminant"
	"github.com/foldwise/foldwise/analytics/learn/internal/forest"
	"github.com/foldwise/foldwise/analytics/learn/internal/fuzzy"
	"github.com/foldwise/foldwise/analytics/learn/internal/gam"
	"github.com/foldwise/foldwise/analytics/learn/internal/gbdt"
	"github.com/foldwise/foldwise/analytics/learn/internal/glmnet"
	"github.com/foldwise/foldwise/analytics/learn/internal/kernel"
	"github.com/foldwise/foldwise/analytics/learn/internal/leastangle"
	"github.com/foldwise/foldwise/analytics/learn/internal/less"
	"github.com/foldwise/foldwise/analytics/learn/internal/linear"
	"github.com/foldwise/foldwise/analytics/learn/internal/mars"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/learn/internal/mlp"
	"github.com/foldwise/foldwise/analytics/learn/internal/neighbours"
	"github.com/foldwise/foldwise/analytics/learn/internal/network"
	"github.com/foldwise/foldwise/analytics/learn/internal/projection"
	"github.com/foldwise/foldwise/analytics/learn/internal/rules"
)

var (
	building    sync.Once
	registering sync.Mutex
	learners    atomic.Pointer[[]*learn.Learner]
)

// All lists the learners, family by family. They are shared: do not change them.
func All() []*learn.Learner {
	building.Do(func() {
		builtIn := slices.Concat(
			baseline.Learners(),
			linear.Learners(),
			gam.Learners(),
			glmnet.Learners(),
			leastangle.Learners(),
			projection.Learners(),
			discriminant.Learners(),
			neighbours.Learners(),
			cart.Learners(),
			rules.Learners(),
			forest.Learners(),
			boost.Learners(),
			gbdt.Learners(),
			cart.Ensembles(),
			bart.Learners(),
			kernel.Learners(),
			mars.Learners(),
			network.Learners(),
			mlp.Learners(),
			fuzzy.Learners(),
			meta.Learners(Lookup),
			less.Learners(Lookup),
		)
		for _, l := range builtIn {
			l.Aliases = aliases[l.Method]
		}
		learners.Store(&builtIn)
	})
	return *learners.Load()
}

// Lookup finds a learner by its method name or an alias. The error names the nearest one.
func Lookup(method string) (*learn.Learner, error) {
	var known []string
	for _, l := range All() {
		if l.Method == method || slices.Contains(l.Aliases, method) {
			return l, nil
		}
		known = append(known, names(l)...)
	}
	if lack, found := lackOf(method); found {
		return nil, fault.Invalidf("Foldwise does not have the method %q, because %s. The nearest that it has is %q.", method, lack.reason, lack.nearest)
	}
	return nil, fault.Invalidf("There is no method named %q.%s", method, fault.Suggest(method, known))
}
