package match

import (
	"context"
	"math/rand/v2"
	"sync"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// The random streams of a run.
const (
	matchStream = iota
	sampleStream
	beforeStream
	afterStream
)

// stage is a part of the work, and its place in the whole.
type stage struct {
	name     string
	from, to float64
}

var (
	scoringStage  = stage{"Fitting the propensity score", 0, 0.1}
	matchingStage = stage{"Matching", 0.1, 0.25}
	effectStage   = stage{"Estimating the effect", 0.25, 0.35}
	drawingStage  = stage{"Drawing samples", 0.35, 0.5}
	balanceStage  = stage{"Checking balance", 0.5, 0.95}
)

// run is a study in progress. A match or a sample is the number of times that it uses each row.
type run struct {
	*study
	scores      []*scores    // by contrast
	comparisons []Comparison // by contrast
	match       []int32
	// sets has the treated row of each matched row's set. It is nil where sets overlap or are unknown.
	sets []int32

	orders    [][]int32 // by feature; nil for a category
	repeats   bool
	reachable []bool
	drawn     [][]int32
	asMatch   []bool // the samples that equal the match, and share its memory

	checks  [][]balanceCheck // by contrast and term
	product *product
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	st, err := s.newStudy(ctx, in)
	if err != nil {
		return nil, err
	}
	r := &run{study: st}
	if err := r.fitAndMatch(ctx); err != nil {
		return nil, err
	}
	if err := r.augment(ctx); err != nil {
		return nil, err
	}
	result, err := r.result(ctx)
	if err != nil {
		return nil, err
	}
	made, err := r.table(ctx)
	if err != nil {
		return nil, err
	}
	return &analysis.Output{Result: result, Table: made}, nil
}

// fitAndMatch does all that needs the model's matrix, which is then gone before the samples are drawn.
func (r *run) fitAndMatch(ctx context.Context) error {
	x, err := r.matrix(ctx)
	if err != nil {
		return err
	}
	r.scores = make([]*scores, len(r.contrasts))
	r.comparisons = make([]Comparison, len(r.contrasts))
	for k, c := range r.contrasts {
		r.progress(scoringStage, float64(k)/float64(len(r.contrasts)))
		if r.scores[k], err = r.fitPropensity(ctx, x, c); err != nil {
			return err
		}
	}
	if r.match, err = r.baseMatch(ctx, x); err != nil {
		return err
	}
	for k := range r.contrasts {
		if r.outcome != nil {
			r.progress(effectStage, float64(k)/float64(len(r.contrasts)))
			if err := r.estimateEffect(ctx, x, k); err != nil {
				return err
			}
		}
		r.scores[k].fit = nil // it holds the matrix
	}
	return nil
}

func (r *run) result(ctx context.Context) (res *Result, err error) {
	res = &Result{Treatment: r.treatment.Name, Treated: r.treatment.Levels[r.treated], Positive: r.event, Samples: r.samples, Repeats: r.repeats}
	comparisons := r.comparisons
	if res.MinP, err = r.measureBalance(ctx, comparisons); err != nil {
		return nil, err
	}
	for k := range comparisons {
		if err := r.compare(ctx, k, &comparisons[k]); err != nil {
			return nil, err
		}
	}
	if res.Coverage, err = r.coverage(ctx); err != nil {
		return nil, err
	}
	for _, c := range r.contrasts[r.firstPairwise():] {
		if r.product == nil {
			if r.product, err = r.unbalancedProduct(ctx, c); err != nil {
				return nil, err
			}
		}
	}
	res.Comparison, res.Comparisons = comparisons[0], comparisons[1:]
	r.summarise(res, comparisons[r.firstPairwise():])
	return res, nil
}

func (r *run) compare(ctx context.Context, k int, into *Comparison) (err error) {
	c, p := r.contrasts[k], r.scores[k]
	into.Control, into.Available = c.control, Sizes{len(c.Treated), len(c.Controls)}
	into.Matched, into.Distinct = c.sizes(r.match)
	into.Propensity = Propensity{p.coefficients, r.byInterval(c, learn.Feature{Name: "Propensity score", Values: p.propensity})}
	if into.Distributions, err = r.distributions(ctx, c); err == nil && r.outcome != nil {
		err = r.addSamples(ctx, c, into.Effect)
	}
	return err
}

func (r *run) random(identity ...int) *rand.Rand { return task.Rand(*r.spec.Seed, identity...) }

func (r *run) progress(s stage, share float64) {
	r.in.Progress(analysis.Progress{Stage: s.name, Fraction: s.from + share*(s.to-s.from)})
}

// each is [task.For] as one stage of the run.
func (r *run) each(ctx context.Context, s stage, n int, body func(i int) error) error {
	var lock sync.Mutex
	done := 0
	return task.For(ctx, n, func(_, i int) error {
		err := body(i)
		lock.Lock()
		defer lock.Unlock()
		done++
		r.progress(s, float64(done)/float64(n))
		return err
	})
}
