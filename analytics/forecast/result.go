package forecast

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// Result is what a forecast run found. Times are days since 1970 where Dates is set, and otherwise
// the time column's own numbers. Every forecast is in the run's table; the result has those that are drawn.
type Result struct {
	analysis.Summary
	Time  string `json:"time"`
	Dates bool   `json:"dates"`
	// Period names one step of the series: "day", "working day", "month".
	Period  string `json:"period"`
	Horizon int    `json:"horizon"`
	// SeriesCount counts all the series, of which Series has the largest.
	SeriesCount int      `json:"series_count"`
	Series      []Series `json:"series"`
	// Total is the sum of all the series. It is nil for one series, and where rows are averaged.
	Total *Series `json:"total,omitempty"`

	// Origins counts the earlier points from which forecasts were tried.
	Origins int `json:"origins"`
	// Metric is "mae", or "rmse" where most series are intermittent.
	Metric string `json:"metric"`
	// Models has the combination first and the baseline last.
	Models []Model `json:"models"`
	// Coverage is the share of the backtests' outcomes that fell inside their 90% intervals.
	Coverage          report.Num   `json:"coverage"`
	CoverageByHorizon []report.Num `json:"coverage_by_horizon"`
}

// Model is how one method did in the backtests.
type Model struct {
	Method string `json:"method"`
	Label  string `json:"label"`
	// Detail names the form that was chosen, where there is one series.
	Detail string     `json:"detail,omitempty"`
	Error  report.Num `json:"error"`
	// Relative is Error over the baseline's, with 95% limits.
	Relative report.Num `json:"relative"`
	Lower    report.Num `json:"lower"`
	Upper    report.Num `json:"upper"`
	// Weight is its mean share in the final combination.
	Weight    report.Num   `json:"weight"`
	ByHorizon []report.Num `json:"by_horizon"`
}

// Series is one series and its future.
type Series struct {
	Label string `json:"label,omitempty"`
	// Times and Values are the latest part of the history.
	Times    []report.Num `json:"times"`
	Values   []report.Num `json:"values"`
	Forecast []Point      `json:"forecast"`
	// Backtests has forecasts from some earlier origins, which do not overlap.
	Backtests [][]Point `json:"backtests,omitempty"`
	// Trend follows Times. Seasons and Effects are shares of it where Multiplicative is set.
	Trend          []report.Num `json:"trend,omitempty"`
	Seasons        []Season     `json:"seasons,omitempty"`
	Effects        []Effect     `json:"effects,omitempty"`
	Multiplicative bool         `json:"multiplicative,omitempty"`
	// Outliers is the places in Times of the values that the models passed over.
	Outliers []int `json:"outliers,omitempty"`
}

// Point is the forecast for one period, with its 90% interval.
type Point struct {
	Time     report.Num `json:"time"`
	Label    string     `json:"label"`
	Forecast report.Num `json:"forecast"`
	Lower    report.Num `json:"lower"`
	Upper    report.Num `json:"upper"`
}

// Season is the latest cycle of a pattern.
type Season struct {
	// Name is "weekly", "yearly" and so on.
	Name   string       `json:"name"`
	Times  []report.Num `json:"times"`
	Values []report.Num `json:"values"`
	// Labels names each step of a short cycle: "Mon", "Jan".
	Labels []string `json:"labels,omitempty"`
}

// Effect is what a rise of 1 in a predictor, or a day of the calendar, goes with. Its limits are 95% ones.
type Effect struct {
	Term     string     `json:"term"`
	Estimate report.Num `json:"estimate"`
	Lower    report.Num `json:"lower"`
	Upper    report.Num `json:"upper"`
}
