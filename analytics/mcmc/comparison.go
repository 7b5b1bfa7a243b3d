package mcmc

import "github.com/foldwise/foldwise/analytics/report"

// Comparison ranks runs by how well they predict rows that they have not seen.
type Comparison struct {
	Ranking []Standing    `json:"ranking"` // best first
	Notes   []report.Note `json:"notes"`
}

// Standing is one run's place in a comparison.
type Standing struct {
	// Run is the run's index among those given.
	Run  int        `json:"run"`
	ELPD report.Num `json:"elpd_loo"`
	SE   report.Num `json:"se"`
	// Difference is this run's ELPD less the best's. Its standard error is paired by row.
	Difference   report.Num `json:"elpd_diff"`
	DifferenceSE report.Num `json:"se_diff"`
	// Behind means that the run trails the best by over 4 and by over two standard errors.
	// Otherwise the two are too close to call.
	Behind bool `json:"behind"`
	HighK  int  `json:"high_pareto_k"`
}
