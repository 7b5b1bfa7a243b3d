package bayes

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"testing/fstest"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// autoregression has the standard normal as its stationary distribution.
type autoregression struct{ x, phi float64 }

func (a *autoregression) Step(_ context.Context, rng *rand.Rand) error {
	a.x = a.phi*a.x + math.Sqrt(1-a.phi*a.phi)*rng.NormFloat64()
	return nil
}
func (a *autoregression) Tune(context.Context, int, int) error { return nil }
func (a *autoregression) Record(draw []float64)                { draw[0] = a.x }
func (a *autoregression) State() float64                       { return a.x }

func sample(ctx context.Context, phi float64, o mcmc.Options) (*Draws, *mcmc.Posterior, error) {
	target := Target[float64]{
		Names: []string{"x[a,b]"},
		Start: func(_ context.Context, rng *rand.Rand) (Chain[float64], error) {
			return &autoregression{rng.NormFloat64(), phi}, nil
		},
		Resume: func(_ context.Context, x float64) (Chain[float64], error) { return &autoregression{x, phi}, nil },
	}
	plan, err := NewPlan(o, 1, analysis.Limits{})
	if err != nil {
		return nil, nil, err
	}
	var p mcmc.Posterior
	draws, err := target.Run(ctx, &analysis.Input{Executor: task.Local{}, Progress: func(analysis.Progress) {}}, plan, 1, &p)
	return draws, &p, err
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got report.Num, want, within float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g", what, float64(got), want)
	}
}

func TestChainsRunOnUntilTheDiagnosticsPass(t *testing.T) {
	draws, p, err := sample(t.Context(), 0.95, mcmc.Options{})
	must(t, err)
	if c := p.Convergence; c.Draws <= firstDraws || !c.Agree || !c.Enough || len(Warnings(p)) > 0 {
		t.Errorf("got %+v", c)
	}
	if step := draws.columns[0][firstDraws] - draws.columns[0][firstDraws-1]; !scalar.EqualWithinAbs(step, 0, 1.2) {
		t.Errorf("the chain jumped by %g when it resumed", step)
	}
	near(t, "upper", p.Parameters[0].Upper, 1.96, 0.2)
	near(t, "density at the mode", slices.Max(p.Plots[0].Density), 1/math.Sqrt(2*math.Pi), 0.05)
	near(t, "autocorrelation", p.Plots[0].Autocorrelation[2], 0.95*0.95, 0.02)
}

func TestChainsThatDisagreeAreReported(t *testing.T) {
	for _, phi := range []float64{0.99999, 1} {
		_, p, err := sample(t.Context(), phi, mcmc.Options{})
		must(t, err)
		if c := p.Convergence; c.Draws != mostDraws || !strings.HasPrefix(c.Caution(), "The chains disagree") || !Warnings(p)[0].Warning {
			t.Errorf("got %+v", c)
		}
	}
}

func TestThreadsDoNotChangeTheDraws(t *testing.T) {
	one, _, err := sample(task.WithBudget(t.Context(), task.NewBudget(1)), 0.9, mcmc.Options{Thin: 2})
	must(t, err)
	many, _, err := sample(task.WithBudget(t.Context(), task.NewBudget(4)), 0.9, mcmc.Options{Thin: 2})
	must(t, err)
	if !slices.Equal(one.columns[0], many.columns[0]) {
		t.Error("the draws differ")
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := sample(ctx, 0, mcmc.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPlanRefusesWhatIsOutOfBounds(t *testing.T) {
	for want, o := range map[string]mcmc.Options{
		"chains": {Chains: -1}, "warm-up": {Warmup: new(-1)}, "Thinning": {Thin: -2}, "at least 10": {Draws: 3},
		"--max-draws": {Draws: math.MaxInt}, "--max-memory": {Draws: 200_000},
	} {
		if _, err := NewPlan(o, 10_000, analysis.DefaultLimits()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func asFS(files analysis.Files) fstest.MapFS {
	out := fstest.MapFS{}
	for name, data := range files {
		out[name] = &fstest.MapFile{Data: data}
	}
	return out
}

func observations(logLik [][]float64) Observations {
	rows := len(logLik[0])
	return Observations{
		Y: make([]float64, rows), Weights: slices.Repeat([]float64{1}, rows), Source: stats.Sequence(rows), Case: stats.Sequence(rows),
		Draws: len(logLik),
		LogLik: func(c int, dst []float64) {
			for s := range dst {
				dst[s] = logLik[s][c]
			}
		},
		Cumulative: func(int, int) (float64, float64) { return 0, 1 },
	}
}

func TestLOOMatchesTheLooPackage(t *testing.T) {
	var want struct {
		LogLik [][]float64 `json:"log_likelihood_draws_by_rows"`
		ELPD   float64     `json:"elpd_loo"`
		SE     float64     `json:"se"`
		P      float64     `json:"p_loo"`
		K      []float64   `json:"pareto_k"`
		WAIC   float64     `json:"elpd_waic"`
	}
	data, err := os.ReadFile("testdata/psis_loo.json")
	must(t, err)
	must(t, json.Unmarshal(data, &want))
	var p mcmc.Posterior
	extras, err := new(Draws).Validate(t.Context(), observations(want.LogLik), &p)
	must(t, err)
	near(t, "elpd", p.LOO.ELPD, want.ELPD, 1e-8)
	near(t, "se", p.LOO.SE, want.SE, 1e-8)
	near(t, "p", p.LOO.P, want.P, 1e-8)
	near(t, "waic", p.LOO.ELPDWAIC, want.WAIC, 1e-8)
	scores, err := readScores(asFS(extras))
	must(t, err)
	for row, k := range want.K {
		near(t, "k", report.Num(scores.K[row]), k, 1e-8)
	}
	for _, c := range p.Coverage {
		near(t, "coverage of an outcome that is certain", c.Observed, c.Nominal, 1e-12)
	}
}

// With a likelihood that does not vary over draws, a row's score is its log-likelihood.
func TestCompare(t *testing.T) {
	run := func(change func(*Observations), logLik ...float64) fstest.MapFS {
		o := observations(slices.Repeat([][]float64{logLik}, 50))
		change(&o)
		extras, err := new(Draws).Validate(t.Context(), o, new(mcmc.Posterior))
		must(t, err)
		return asFS(extras)
	}
	same := func(*Observations) {}
	best := run(same, -1, -2, -3)
	c, err := Compare(run(same, -5, -7, -9), best, run(same, -2, -2, -3))
	must(t, err)
	if r := c.Ranking; r[0].Run != 1 || r[1].Behind || !r[2].Behind {
		t.Errorf("got %+v", r)
	}
	near(t, "difference", c.Ranking[2].Difference, -15, 1e-12)
	near(t, "its error", c.Ranking[2].DifferenceSE, math.Sqrt(3), 1e-12)

	for _, other := range []fstest.MapFS{
		{}, run(same, -1, -2), run(func(o *Observations) { o.Y[0] = 1 }, -1, -2, -3), run(func(o *Observations) { o.Continuous = true }, -1, -2, -3),
	} {
		if _, err := Compare(best, other); !fault.Is(err, fault.Invalid) {
			t.Errorf("got %v", err)
		}
	}
}

func TestDrawsDownloadAsCSV(t *testing.T) {
	draws, _, err := sample(t.Context(), 0, mcmc.Options{Chains: 2, Draws: 150})
	must(t, err)
	stored, err := draws.encode(t.Context())
	must(t, err)
	var text strings.Builder
	must(t, WriteDraws(&text, asFS(analysis.Files{drawsFile: stored})))
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	must(t, err)
	last, _ := strconv.ParseFloat(rows[300][0], 64)
	if len(rows) != 301 || !slices.Equal(rows[0], []string{"x[a,b]", ".chain", ".iteration", ".draw"}) ||
		last != draws.columns[0][299] || !slices.Equal(rows[300][1:], []string{"2", "150", "300"}) {
		t.Errorf("got %v … %v", rows[0], rows[300])
	}
	if err := WriteDraws(&text, asFS(analysis.Files{drawsFile: stored[:len(stored)-1]})); !fault.Is(err, fault.Invalid) {
		t.Errorf("got %v", err)
	}
}
