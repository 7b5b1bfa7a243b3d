package analysis

import "github.com/foldwise/foldwise/analytics/report"

// Estimate is the one figure that answers a run's question, with its 95% interval. The verdict and
// the first headline figure state it, so History, Compare, reports and share links agree.
type Estimate struct {
	Label string     `json:"label"`
	Value report.Num `json:"value"`
	// Lower and Upper are undefined where no interval can be made.
	Lower report.Num `json:"lower"`
	Upper report.Num `json:"upper"`
	// BeatsBaseline says whether a test at the 5% level shows a gain over the baseline. It is nil
	// where the figure has no baseline, as an effect has none.
	BeatsBaseline *bool `json:"beats_baseline,omitempty"`
}
