package ensemble

import (
	"maps"
	"math"
	"math/rand/v2"

	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
)

// autoMethods are the automatic search's learners.
var autoMethods = []string{"gbdt", "tabMLP", "ebm", "glmnet", "svmRadial", "rf", "extraTrees", "kknn"}

// proposal is one thing to try.
type proposal struct {
	// name identifies an item of the portfolio. It is empty for a variation.
	name   string
	method string
	// params replace those of the learner's default candidates.
	params learn.Params
	// effort is the time that it may take, as a multiple of the usual.
	effort float64
}

func numbers(values map[string]float64) learn.Params {
	params := learn.Params{}
	for name, x := range values {
		params[name] = learn.Number(x)
	}
	return params
}

// quickItems is how many items open the portfolio, to give an answer at once.
const quickItems = 2

// portfolio lists what to try first, in order of value for time. Boosting and the network carry most tables;
// the others each win on some, and differ enough to help a blend.
func portfolio(s learn.Shape) []proposal {
	boosting := func(growth string, changes map[string]float64) learn.Params {
		params := tune.Boosting(s).With("growth", learn.Choice(growth))
		maps.Copy(params, numbers(changes))
		return params
	}
	usual := tune.Boosting(s)
	leaves, lambda := usual.Float("leaves"), usual.Float("lambda")
	trees := min(max(1_500_000/s.Rows, 60), 400)
	// A large table needs a sharper network, and a small one a smoother.
	network, other := map[string]float64{"knots": 12}, map[string]float64{"knots": 0, "rate": 0.002}
	if s.Rows >= largeTable && s.Task().IsRegression() {
		network, other = map[string]float64{"knots": 32, "dropout": 0, "rate": 0.006}, map[string]float64{"knots": 12, "dropout": 0.05}
	}
	return []proposal{
		{"quick boosting", "gbdt", boosting("symmetric", nil), 0.15},
		{"elastic net", "glmnet", nil, 0.15},
		{"boosting", "gbdt", boosting("symmetric", nil), 1.5},
		{"network", "tabMLP", numbers(network), 2},
		{"boosting by leaf", "gbdt", boosting("leaf", map[string]float64{"leaves": leaves / 2, "min_leaf": 8, "colsample": 0.4, "jitter": 0.4}), 1},
		{"other network", "tabMLP", numbers(other), 1.5},
		{"support vectors", "svmRadial", nil, 1},
		{"curves", "ebm", nil, 0.4},
		{"extra trees", "extraTrees", tune.Forest(s, trees).With("mtry", learn.Integer(max(1, min(s.Features/2, 30)))), 0.6},
		{"forest", "rf", tune.Forest(s, trees), 0.6},
		{"shallow boosting", "gbdt", boosting("symmetric", map[string]float64{"leaves": leaves / 4, "jitter": 1, "colsample": 0.4}), 1},
		{"deep boosting", "gbdt", boosting("symmetric", map[string]float64{"leaves": 2 * leaves, "lambda": lambda / 3, "jitter": 1}), 1},
		{"bold network", "tabMLP", numbers(map[string]float64{"rate": 0.01, "dropout": 0.2, "decay": 0.4, "knots": 20}), 1},
		{"neighbours", "kknn", nil, 0.3},
		{"lasso", "glmnet", numbers(map[string]float64{"alpha": 1}), 0.3},
	}
}

// span is the range within which a parameter is varied. Its steps are proportional to its value plus floor.
type span struct{ least, most, floor float64 }

// spans lists the parameters that a variation may change.
var spans = map[string]map[string]span{
	"gbdt": {
		"leaves": {2, 256, 0}, "min_leaf": {1, 100, 1}, "lambda": {0.02, 50, 0},
		"subsample": {0.3, 1, 0}, "colsample": {0.1, 1, 0}, "jitter": {0, 2, 0.3}, "bins": {8, 255, 0},
	},
	"tabMLP": {
		"layers": {1, 4, 0}, "units": {48, 256, 0}, "rate": {0.0005, 0.02, 0},
		"dropout": {0, 0.45, 0.1}, "decay": {0.01, 2, 0}, "knots": {0, 64, 3},
	},
	"svmRadial": {"sigma": {1e-6, 100, 0}, "C": {0.01, 1000, 0}, "epsilon": {0.01, 0.5, 0}},
}

// vary changes each of a configuration's parameters with probability one half, by a log-normal factor.
func vary(l *learn.Learner, parent learn.Params, random *rand.Rand) proposal {
	const spread = 0.7
	params := maps.Clone(parent)
	if l.Iterative != nil {
		delete(params, l.Iterative.Steps)
	}
	for _, param := range l.Params {
		within, varies := spans[l.Method][param.Name]
		if !varies || random.IntN(2) == 0 {
			continue
		}
		x := within.most / 3 // where the parent left it to the learner
		if params.Has(param.Name) {
			x = params.Float(param.Name)
		}
		x = (x+within.floor)*math.Exp(spread*random.NormFloat64()) - within.floor
		if x = tune.Round(x); param.Type == learn.IntegerParam {
			x = math.Round(x)
		}
		params[param.Name] = learn.Number(min(max(x, within.least), within.most))
	}
	if params.Has("growth") && random.IntN(5) == 0 {
		params["growth"] = learn.Choice([]string{"symmetric", "leaf"}[random.IntN(2)])
	}
	return proposal{method: l.Method, params: params, effort: 1.5}
}
