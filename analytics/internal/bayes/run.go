package bayes

import (
	"context"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Chain is one Markov chain. State is all that it needs to go on in another process, and travels
// as gob.
type Chain[State any] interface {
	Step(ctx context.Context, rng *rand.Rand) error
	// Tune follows each warm-up step, and is the only time that the chain may adapt.
	Tune(ctx context.Context, done, warmup int) error
	// Record writes the present value of each parameter.
	Record(draw []float64)
	State() State
}

// Sampler is a [Target] with any type of state.
type Sampler interface {
	Runner() task.Runner
	Run(ctx context.Context, in *analysis.Input, plan Plan, seed uint64, into *mcmc.Posterior) (*Draws, error)
}

// Target is a posterior to sample. Its functions are called concurrently.
type Target[State any] struct {
	Names []string
	// Leading lists the parameters that deserve a chart, in order of interest.
	Leading []int
	Start   func(ctx context.Context, rng *rand.Rand) (Chain[State], error)
	Resume  func(ctx context.Context, state State) (Chain[State], error)
}

// segment is a task: consecutive steps of one chain.
type segment[State any] struct {
	Seed                uint64
	Resumed             bool
	State               State
	Warmup, Draws, Thin int
}

type segmentDraws[State any] struct {
	State  State
	Values []float64 // parameter by parameter
}

// Runner does the tasks that [Target.Run] gives its executor.
func (t Target[State]) Runner() task.Runner { return t.work().Runner() }

func (t Target[State]) work() task.Func[segment[State], segmentDraws[State]] { return t.runSegment }

// samplingShare is the part of a run's progress that the first round of draws stands for.
const samplingShare = 0.8

// Run samples the target. Unless the plan fixes the number of draws, it doubles them until the
// diagnostics pass, the plan's cap is reached or in.Enough closes. It fills in the posterior's
// parameters, convergence and charts.
func (t Target[State]) Run(ctx context.Context, in *analysis.Input, plan Plan, seed uint64, into *mcmc.Posterior) (*Draws, error) {
	draws := &Draws{names: t.Names, chains: plan.chains, columns: make([][]float64, len(t.Names))}
	segments := make([]segment[State], plan.chains)
	from, to, stage := 0.0, samplingShare, "Sampling"
	for more := plan.first; more > 0; more = min(draws.length, plan.most-draws.length) {
		for c := range segments {
			segments[c].Seed = task.Seed(seed, c, draws.length)
			segments[c].Warmup, segments[c].Draws, segments[c].Thin = plan.warmup, more, plan.thin
		}
		err := t.round(ctx, in.Executor, segments, draws, func(done float64) {
			in.Progress(analysis.Progress{Fraction: from + done*(to-from), Stage: stage})
		})
		if err != nil {
			return nil, err
		}
		if into.Parameters, err = draws.summarise(ctx); err != nil {
			return nil, err
		}
		into.Convergence = summariseConvergence(into.Parameters, plan, draws.length)
		if into.Convergence.Agree && into.Convergence.Enough || closed(in.Enough) {
			break
		}
		from, to, stage = to, (to+0.95)/2, "Sampling on until the diagnostics pass"
	}
	in.Progress(analysis.Progress{Fraction: to, Stage: "Checking the model"})
	return draws, draws.plot(ctx, t.Leading, into)
}

// round runs a segment of every chain, adds its draws, and leaves each segment ready to go on.
func (t Target[State]) round(ctx context.Context, exec task.Executor, segments []segment[State], draws *Draws, progress func(float64)) error {
	done, values := make([]float64, len(segments)), make([][]float64, len(segments))
	err := t.work().Each(ctx, exec, segments, func(c int, fraction float64) {
		done[c] = fraction
		progress(floats.Sum(done) / float64(len(done)))
	}, func(c int, out segmentDraws[State], err error) error {
		if err != nil {
			return err
		}
		if len(out.Values) != segments[c].Draws*len(t.Names) {
			return fmt.Errorf("chain %d sent %d values for %d parameters", c+1, len(out.Values), len(t.Names))
		}
		values[c], segments[c].State, segments[c].Resumed = out.Values, out.State, true
		return nil
	})
	if err != nil {
		return err
	}
	return draws.extend(ctx, values, segments[0].Draws)
}

func (t Target[State]) runSegment(ctx context.Context, l segment[State], progress func(float64)) (out segmentDraws[State], err error) {
	rng := task.Rand(l.Seed)
	var chain Chain[State]
	if l.Resumed {
		l.Warmup = 0
		chain, err = t.Resume(ctx, l.State)
	} else {
		chain, err = t.Start(ctx, rng)
	}
	if err != nil {
		return out, err
	}
	out.Values = make([]float64, l.Draws*len(t.Names))
	draw := make([]float64, len(t.Names))
	steps := l.Warmup + l.Draws*l.Thin
	for step := 1; step <= steps; step++ {
		if err := ctx.Err(); err != nil {
			return out, err
		}
		if err := chain.Step(ctx, rng); err != nil {
			return out, err
		}
		if kept := step - l.Warmup; kept <= 0 {
			err = chain.Tune(ctx, step, l.Warmup)
		} else if kept%l.Thin == 0 {
			chain.Record(draw)
			err = t.keep(draw, out.Values[kept/l.Thin-1:], l.Draws)
		}
		if err != nil {
			return out, err
		}
		if step%(1+steps/50) == 0 {
			progress(float64(step) / float64(steps))
		}
	}
	out.State = chain.State()
	return out, nil
}

func (t Target[State]) keep(draw, values []float64, stride int) error {
	for p, x := range draw {
		if !report.Num(x * x).Defined() {
			return fault.Invalidf("The data do not determine %s: its draws grew without bound. Use the weak prior, or a simpler model.", t.Names[p])
		}
		values[p*stride] = x
	}
	return nil
}

func closed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
