package match

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// Result is the match, its balance, and what the samples add to it.
type Result struct {
	analysis.Summary
	Treatment string `json:"treatment"`
	Treated   string `json:"treated"`
	// Positive is the event of a yes/no outcome. Effects are then differences in its share.
	Positive string `json:"positive,omitempty"`
	// Comparison sets the treated against all other rows.
	Comparison
	// Comparisons sets them against each other level in turn, where there are several.
	Comparisons []Comparison `json:"comparisons,omitempty"`
	Samples     int          `json:"samples"`
	// Repeats is set where a sample may hold a row more than once.
	Repeats  bool     `json:"repeats"`
	Coverage Coverage `json:"coverage"`
	MinP     MinP     `json:"min_p"`
}

// Comparison is the treated rows against some controls.
type Comparison struct {
	// Control is the controls' label, or a list of their labels.
	Control string `json:"control"`
	// Available counts the rows before matching. Matched counts a row once for each use, and
	// Distinct once.
	Available  Sizes      `json:"available"`
	Matched    Sizes      `json:"matched"`
	Distinct   Sizes      `json:"distinct"`
	Propensity Propensity `json:"propensity"`
	Balance    []Balance  `json:"balance"`
	// Distributions has the first 60 covariates.
	Distributions []Distribution `json:"distributions"`
	// Effect is nil without an outcome.
	Effect *Effect `json:"effect,omitempty"`
	// Subgroups has the doubly robust effect within each level of the columns asked for, and
	// SubgroupTests a test for each column.
	Subgroups     []Subgroup     `json:"subgroups,omitempty"`
	SubgroupTests []SubgroupTest `json:"subgroup_tests,omitempty"`
}

// Sizes counts rows by group.
type Sizes struct {
	Treated int `json:"treated"`
	Control int `json:"control"`
}

// Propensity is the logistic model of who was treated.
type Propensity struct {
	Coefficients []Coefficient `json:"coefficients"`
	Overlap      Distribution  `json:"overlap"`
}

// Coefficient is in log odds. It is undefined where it has no finite or no separate estimate.
type Coefficient struct {
	Term     string     `json:"term"`
	Estimate report.Num `json:"estimate"`
	StdError report.Num `json:"std_error"`
}

// Balance says how alike the groups are in one term.
type Balance struct {
	Term   string     `json:"term"`
	Before Difference `json:"before"`
	After  Difference `json:"after"`
	// Samples is the standardised difference across the samples.
	Samples Range `json:"samples"`
}

// Difference sets the treated against the controls in one set of rows.
type Difference struct {
	TreatedMean report.Num `json:"treated_mean"`
	ControlMean report.Num `json:"control_mean"`
	// SMD is the difference in means over the treated rows' SD before matching.
	SMD           report.Num `json:"smd"`
	VarianceRatio report.Num `json:"variance_ratio"`
	TP            report.Num `json:"t_p"`
	KS            report.Num `json:"ks"`
	KSP           report.Num `json:"ks_p"`
}

// Range sums up a figure that each sample has.
type Range struct {
	Mean report.Num `json:"mean"`
	Min  report.Num `json:"min"`
	Max  report.Num `json:"max"`
}

// Distribution is a histogram of each group. Its bars have Labels, or else lie between Edges.
type Distribution struct {
	Term   string    `json:"term"`
	Labels []string  `json:"labels,omitempty"`
	Edges  []float64 `json:"edges,omitempty"`
	Before []Sizes   `json:"before"`
	After  []Sizes   `json:"after"`
}

// Coverage is shares of all the rows used.
type Coverage struct {
	Original  report.Num `json:"original"`  // in the match
	Augmented report.Num `json:"augmented"` // in any sample
	Reachable report.Num `json:"reachable"` // in any cell that the match touches
	// Curve is the share in the first sample, in the first two, and so on.
	Curve []report.Num `json:"curve"`
}

// MinP is the least p-value over the terms and both tests of balance.
type MinP struct {
	Original report.Num   `json:"original"`
	Samples  []report.Num `json:"samples"`
}

// Effect is the treated rows' mean outcome less the controls'.
type Effect struct {
	Unadjusted report.Num `json:"unadjusted"`
	Matched    Interval   `json:"matched"`
	Augmented  Interval   `json:"augmented"`
	// Regression is the estimate of Adjusted.
	Regression report.Num   `json:"regression"`
	Samples    []report.Num `json:"samples"`

	// Estimand is ATT, ATE or ATO. It applies to Weighted, DoublyRobust and the subgroups. A match
	// always estimates the effect on its treated rows.
	Estimand string `json:"estimand,omitempty"`
	// Headline is the JSON name of the estimate that the verdict gives.
	Headline string `json:"headline,omitempty"`
	// Adjusted is the match, adjusted by regression for what imbalance is left. It and DoublyRobust
	// are nil where there are too few rows for their models.
	Adjusted     *Interval    `json:"adjusted,omitempty"`
	Weighted     *Weighting   `json:"weighted,omitempty"`
	DoublyRobust *Weighting   `json:"doubly_robust,omitempty"`
	Sensitivity  *Sensitivity `json:"sensitivity,omitempty"`
}

// Weighting is an estimate from all rows under propensity weights, with what the weights achieve.
type Weighting struct {
	Interval
	Effective EffectiveSizes    `json:"effective"`
	Balance   []WeightedBalance `json:"balance"`
}

// EffectiveSizes is the number of equally weighted rows that would give as steady a mean.
type EffectiveSizes struct {
	Treated report.Num `json:"treated"`
	Control report.Num `json:"control"`
}

// WeightedBalance is a term's standardised difference under weights.
type WeightedBalance struct {
	Term string     `json:"term"`
	SMD  report.Num `json:"smd"`
}

// Sensitivity says how strong a confounder that is not in the table would have to be.
type Sensitivity struct {
	// EValue is the risk ratio, with both treatment and outcome, that could explain the headline
	// estimate away. EValueLimit is the one that could bring its interval to zero.
	EValue      report.Num `json:"e_value"`
	EValueLimit report.Num `json:"e_value_limit"`
	// Gamma is the ratio of the odds of treatment within a pair at which the match's effect stops
	// being significant. It is undefined unless the match is of separate pairs.
	Gamma report.Num `json:"gamma"`
}

// Subgroup is the effect within one level of a column. It is undefined with under ten rows of either group.
type Subgroup struct {
	Column string `json:"column"`
	Level  string `json:"level"`
	Interval
	Rows Sizes `json:"rows"`
}

// SubgroupTest is Wald's χ² test that a column's subgroups have the same effect.
type SubgroupTest struct {
	Column    string     `json:"column"`
	Statistic report.Num `json:"statistic"`
	DF        int        `json:"df"`
	P         report.Num `json:"p"`
}

// Interval is an estimate with its 95% limits.
type Interval struct {
	Estimate report.Num `json:"estimate"`
	Lower    report.Num `json:"lower"`
	Upper    report.Num `json:"upper"`
}
