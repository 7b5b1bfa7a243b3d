package study

import (
	"math"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
)

// timeOrder warns where models would learn from rows that came after those they are tested on.
// The date need not be a predictor: any column that drifts will stand in for it.
func (s *Study) timeOrder(t *table.Table, foldsOnly bool) []report.Note {
	clocks := slices.DeleteFunc(slices.Clone(t.Columns), func(c *table.Column) bool {
		return c.Type != table.Date && !holdsYears(c) || c.Name == s.Outcome || !Chronological(c.Numbers)
	})
	if s.Splits.Method() == resample.TimeSlice && s.resampling.Group == "" && len(clocks) > 0 && !slices.ContainsFunc(clocks, oldestFirst) {
		return []report.Note{report.Notef("time_order", clocks[0].Name,
			"Time slices follow the file's order, which is not that of %q, so models learn from later rows than they are tested on. Sort the file with the oldest rows first.", clocks[0].Name).Warn()}
	}
	if !s.dealtByRow() || len(clocks) == 0 {
		return nil
	}
	keys := s.seriesKeys(t)
	for _, c := range clocks {
		if !CarriesOver(c.Numbers, s.Data, slices.Concat(keys, seasonKeys(c, keys))) {
			continue
		}
		note := report.Notef("time_order", c.Name,
			"%q carries over from one %q to the next, so the scores are too good for a forecast. Each held-out row has rows just before and after it to learn from.", s.Outcome, c.Name).Warn()
		switch f, err := formula.Parse(s.formula); {
		case err == nil && f.HasDot() && s.Classes == nil && s.isPlainSeries(c):
			note = withOtherKind(note, "Forecast it instead", otherKind{Kind: "forecast", Formula: f.Left.String() + " ~ 1", Time: c.Name})
		case !oldestFirst(c):
			note.Message += " To judge a forecast, sort the file with the oldest rows first, and resample forward in time."
		case foldsOnly:
			note.Message += " To judge a forecast, train the chosen model and resample forward in time."
		default:
			note = note.WithRemedy("Test forward in time", "resampling", forwardInTime(c.Len()))
		}
		return []report.Note{note}
	}
	return nil
}

// isPlainSeries reports whether the predictors are only the clock, and categories that may tell
// series apart. Any other would have to be known in advance for a forecast.
func (s *Study) isPlainSeries(clock *table.Column) bool {
	return !slices.ContainsFunc(s.Design.Fields(), func(f table.Field) bool { return f.Name != clock.Name && f.Type != table.Category })
}

func holdsYears(c *table.Column) bool {
	return c.Type == table.Number && !slices.ContainsFunc(c.Numbers, func(x float64) bool { return x < 1700 || x > 2100 || x > math.Floor(x) })
}

// seriesKeys gives the first few columns that could tell series apart, such as shops or countries.
func (s *Study) seriesKeys(t *table.Table) (keys [][]int32) {
	const most = 5
	for _, c := range t.Columns {
		if len(keys) < most && c.Name != s.Outcome && (c.Labelled() || design.IsCode(c)) {
			keys = append(keys, c.AsCategory().Codes)
		}
	}
	return keys
}

// seasonKeys makes a series of each weekday, month and hour, alone and within each other series. A strong
// weekly pattern hides how a day follows the day before, but not how a Monday follows the last.
func seasonKeys(dates *table.Column, series [][]int32) (keys [][]int32) {
	if dates.Type != table.Date {
		return nil
	}
	const secondsADay, mostSeasons, mostSeries = 86400, 24, 10_000
	weekday, month, hour := make([]int32, dates.Len()), make([]int32, dates.Len()), make([]int32, dates.Len())
	for row, day := range dates.Numbers {
		if !math.IsNaN(day) {
			at := time.Unix(int64(math.Round(day*secondsADay)), 0).UTC()
			weekday[row] = int32(at.Weekday())
			month[row] = int32(at.Month())
			hour[row] = int32(at.Hour())
		}
	}
	for _, season := range [][]int32{weekday, month, hour} {
		if slices.Min(season) == slices.Max(season) {
			continue
		}
		keys = append(keys, season)
		for _, key := range series {
			if slices.Max(key) < mostSeries {
				both := make([]int32, len(key))
				for row := range both {
					both[row] = (key[row]+1)*mostSeasons + season[row]
				}
				keys = append(keys, both)
			}
		}
	}
	return keys
}

func oldestFirst(c *table.Column) bool { return slices.IsSorted(stats.Present(c.Numbers)) }

// slicing is a patch of a resampling. Its nulls remove what time slices would refuse.
type slicing struct {
	resample.Spec
	Number         *int  `json:"number"`
	Repeats        *int  `json:"repeats"`
	CopiesTogether *bool `json:"copies_together"`
}

// forwardInTime predicts the later half of the rows in ten parts, each from all rows before it.
func forwardInTime(rows int) slicing {
	const parts = 10
	horizon := max(1, rows/(2*parts))
	return slicing{Spec: resample.Spec{
		Method: resample.TimeSlice, InitialWindow: max(2, rows-parts*horizon), Horizon: horizon, Skip: horizon - 1, FixedWindow: new(false),
	}}
}
