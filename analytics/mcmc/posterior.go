package mcmc

import "github.com/foldwise/foldwise/analytics/report"

// Posterior is the part of a result that all Bayesian analyses share.
type Posterior struct {
	Parameters  []Parameter `json:"parameters"`
	Convergence Convergence `json:"convergence"`
	LOO         LOO         `json:"loo"`
	// Coverage is how often each row fell inside the central predictive interval made without it.
	Coverage []Coverage `json:"coverage"`
	// Plots has the leading parameters and those that mixed worst.
	Plots           []Plot          `json:"plots"`
	Pairs           Pairs           `json:"pairs"`
	PredictiveCheck PredictiveCheck `json:"predictive_check"`
}

// Bayesian gives access to the shared part of any Bayesian result.
func (p *Posterior) Bayesian() *Posterior { return p }

// Parameter summarises one parameter's draws.
type Parameter struct {
	Name string     `json:"name"`
	Mean report.Num `json:"mean"`
	SD   report.Num `json:"sd"`
	// Lower and Upper bound the central 95%.
	Lower   report.Num `json:"lower"`
	Median  report.Num `json:"median"`
	Upper   report.Num `json:"upper"`
	Rhat    report.Num `json:"rhat"`
	ESSBulk report.Num `json:"ess_bulk"`
	ESSTail report.Num `json:"ess_tail"`
	// MCSE is the Monte Carlo standard error of Mean.
	MCSE report.Num `json:"mcse_mean"`
	// Geweke is the z score of the first chain's first tenth against its last half.
	Geweke report.Num `json:"geweke_z"`
	// HPDLower and HPDUpper bound the shortest interval that holds 95%.
	HPDLower report.Num `json:"hpd_lower"`
	HPDUpper report.Num `json:"hpd_upper"`
}

// Convergence says how the chains ran, and whether to trust them.
type Convergence struct {
	Chains int `json:"chains"`
	Warmup int `json:"warmup"`
	Draws  int `json:"draws"` // kept from each chain
	Thin   int `json:"thin"`
	// MaxRhat is the largest R-hat, and Worst the parameter that has it.
	MaxRhat report.Num `json:"max_rhat"`
	Worst   string     `json:"worst"`
	// MinESS is the least bulk or tail effective size of any parameter.
	MinESS report.Num `json:"min_ess"`
	// Agree means that every R-hat is at most 1.01, and Enough that MinESS is at least 400.
	Agree  bool `json:"agree"`
	Enough bool `json:"enough"`
}

// LOO is leave-one-out cross-validation by Pareto-smoothed importance sampling.
type LOO struct {
	// ELPD is the expected log predictive density, summed over rows. Higher is better.
	ELPD report.Num `json:"elpd_loo"`
	SE   report.Num `json:"se"`
	// P is the effective number of parameters.
	P        report.Num `json:"p_loo"`
	ELPDWAIC report.Num `json:"elpd_waic"`
	PWAIC    report.Num `json:"p_waic"`
	MaxK     report.Num `json:"max_pareto_k"`
	// HighK counts the rows whose Pareto k is above 0.7, where the estimate is unreliable.
	HighK int `json:"high_pareto_k"`
	Draws int `json:"draws"`
}

// Coverage is the share of rows inside intervals of one nominal level.
type Coverage struct {
	Nominal  float64    `json:"nominal"`
	Observed report.Num `json:"observed"`
}

// Plot is what the density, trace and autocorrelation charts of one parameter need.
type Plot struct {
	Name string `json:"name"`
	// Density is the posterior density at each of Values.
	Values  []report.Num `json:"values"`
	Density []report.Num `json:"density"`
	// Trace has every TraceStep-th kept draw of each chain, from the first.
	Trace     [][]report.Num `json:"trace"`
	TraceStep int            `json:"trace_step"`
	// Autocorrelation is the mean over chains at lags 0, 1, 2 and so on.
	Autocorrelation []report.Num `json:"autocorrelation"`
}

// Pairs is joint draws of the leading parameters: Draws[i] belongs to Names[i].
type Pairs struct {
	Names []string       `json:"names"`
	Draws [][]report.Num `json:"draws"`
}

// PredictiveCheck sets the outcome's distribution beside that of data simulated from the model.
type PredictiveCheck struct {
	Bins []Bin `json:"bins"`
}

// Bin is the share of rows in one range of the outcome: as observed, and the median and central
// 90% over simulated data sets.
type Bin struct {
	Label    string     `json:"label"`
	Observed report.Num `json:"observed"`
	Lower    report.Num `json:"lower"`
	Median   report.Num `json:"median"`
	Upper    report.Num `json:"upper"`
}
