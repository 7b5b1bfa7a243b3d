package tune

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

const (
	defaultTuneLength = 3
	mostTuneLength    = 1000
	// randomSpan is the length of the default grid whose ends bound a random search.
	randomSpan = 8
)

type candidateLister struct {
	learner *learn.Learner
	data    *learn.Data
	request Request
	single  bool
	most    int
}

func (l *candidateLister) list(random *rand.Rand) (candidates []learn.Params, err error) {
	length := cmp.Or(l.request.TuneLength, defaultTuneLength)
	if l.request.Search == "random" {
		candidates = l.draw(length, random)
	} else if candidates, err = l.cross(length); err != nil {
		return nil, err
	}
	slices.SortFunc(candidates, l.simplerFirst)
	return slices.CompactFunc(candidates, maps.Equal), nil
}

// defaults gives the default grid of the tuned parameters that the spec leaves open.
func (l *candidateLister) defaults(length int) learn.Grid {
	open := func(name string) bool { return !l.request.Params.Has(name) && l.request.Grid[name] == nil }
	if !slices.ContainsFunc(l.learner.Params, func(p learn.Param) bool { return p.Tuned && open(p.Name) }) {
		return learn.Grid{}
	}
	data := l.data
	if len(data.X.Features) == 0 { // the baseline will stand in, but grids expect a predictor
		data = data.With(&learn.Frame{Rows: data.X.Rows, Features: []learn.Feature{{Values: data.Y}}})
	}
	grid := maps.Clone(l.learner.Grid(data, length))
	maps.DeleteFunc(grid, func(name string, values []learn.Value) bool { return !open(name) || len(values) == 0 })
	return grid
}

func (l *candidateLister) cross(length int) ([]learn.Params, error) {
	grid := l.defaults(length)
	if l.single {
		for name, values := range grid {
			grid[name] = values[len(values)/2:][:1]
		}
	}
	maps.Copy(grid, l.request.Grid)
	count := 1.0
	for _, values := range grid {
		count *= float64(len(values))
	}
	if count > float64(l.most) {
		return nil, fault.New(fault.TooLarge, "The grid of %s has %s candidates, over the limit of %s fits (--max-fits). List fewer values, or use a random search.",
			l.learner.Method, report.Figure(count, 1), report.Integer(l.most))
	}
	candidates := []learn.Params{l.learner.WithDefaults(l.request.Params)}
	for name, values := range grid {
		crossed := make([]learn.Params, 0, len(candidates)*len(values))
		for _, params := range candidates {
			for _, value := range values {
				crossed = append(crossed, params.With(name, value))
			}
		}
		candidates = crossed
	}
	return candidates, nil
}

// draw makes a random search (Bergstra and Bengio 2012). A parameter with a grid in the spec is
// drawn from that grid, and any other from the span of its default one.
func (l *candidateLister) draw(count int, random *rand.Rand) []learn.Params {
	spans := l.defaults(randomSpan)
	candidates := make([]learn.Params, count)
	for c := range candidates {
		candidates[c] = l.learner.WithDefaults(l.request.Params)
		for _, param := range l.learner.Params {
			if listed := l.request.Grid[param.Name]; listed != nil {
				candidates[c][param.Name] = listed[random.IntN(len(listed))]
			} else if span := spans[param.Name]; span != nil {
				candidates[c][param.Name] = drawWithin(param, span, random)
			}
		}
	}
	return candidates
}

func drawWithin(param learn.Param, span []learn.Value, random *rand.Rand) learn.Value {
	if param.Type != learn.IntegerParam && param.Type != learn.NumberParam {
		return span[random.IntN(len(span))]
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range span {
		if x, _ := value.Float(); x > 0 || !param.Log || len(span) == 1 {
			low, high = min(low, x), max(high, x)
		}
	}
	if param.Type == learn.IntegerParam {
		return learn.Number(low + float64(random.IntN(int(high-low)+1)))
	}
	if param.Log && low > 0 {
		return learn.Number(low * math.Pow(high/low, random.Float64()))
	}
	return learn.Number(low + (high-low)*random.Float64())
}

func (l *candidateLister) simplerFirst(a, b learn.Params) int {
	for _, param := range l.learner.Params {
		x, _ := a[param.Name].Float()
		y, _ := b[param.Name].Float()
		u, v := a[param.Name].String(), b[param.Name].String()
		order := cmp.Or(cmp.Compare(x, y), slices.Index(param.Choices, u)-slices.Index(param.Choices, v), cmp.Compare(u, v))
		if param.HighIsSimple {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}
