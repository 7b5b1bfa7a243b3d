package forecast

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

func present(x float64) bool { return !math.IsNaN(x) }

// perPeriod sums the values of a track's rows in each of so many periods, and counts them. A period
// without a value is NaN.
func (p *panel) perPeriod(t *track, values []float64, periods int) (sums []float64, counts []int) {
	sums, counts = make([]float64, periods), make([]int, periods)
	for _, row := range t.rows {
		if at := p.place(row); at >= 0 && at < periods && present(values[row]) {
			sums[at] += values[row]
			counts[at]++
		}
	}
	for at, count := range counts {
		if count == 0 {
			sums[at] = math.NaN()
		}
	}
	return sums, counts
}

// gather gives each track one value a period, and says what that took.
func (p *panel) gather() error {
	var filled, repeated, cells int
	for _, t := range p.tracks {
		var counts []int
		t.y, counts = p.perPeriod(t, p.outcome.Numbers, p.n)
		for at, count := range counts {
			if count > 1 {
				if repeated++; p.Repeated == byMean {
					t.y[at] /= float64(count)
				}
			}
			filled += min(count, 1)
		}
		if start := slices.IndexFunc(t.y, present); start >= 0 {
			cells += p.n - start
		}
	}
	if repeated > 0 {
		p.noteRepeated(repeated)
	}
	if p.Missing == asZero || (p.Missing == "" && p.looksLikeSales(repeated > filled/10, cells-filled, cells)) {
		p.fillZeros()
	}
	return p.dropStopped()
}

func (p *panel) noteRepeated(periods int) {
	if column := p.separatingColumn(); column != "" {
		p.note(report.Notef("repeated_dates", column, "Each date has a row for each %q, and they were joined into one series.", column).
			WithRemedy("Forecast each one", "by", append(slices.Clone(p.By), column)))
	}
	done, label, other := "added up", "Average them instead", byMean
	if p.Repeated == byMean {
		done, label, other = "averaged", "Add them up instead", "sum"
	}
	p.note(report.Notef("repeated_dates", p.Time, "The rows of each %s were %s, since %s had more than one.", p.calendar.noun, done, report.Integer(periods)).
		WithRemedy(label, "repeated", other))
}

// separatingColumn names a category that tells apart the first track's rows of the same time, if one does.
func (p *panel) separatingColumn() string {
	type key struct {
		time float64
		code int32
	}
	rows := p.tracks[0].rows
	rows = rows[:min(len(rows), 20_000)]
	distinct := func(code func(row int) int32) int {
		seen := map[key]bool{}
		for _, row := range rows {
			seen[key{p.times.Numbers[row], code(row)}] = true
		}
		return len(seen)
	}
	if distinct(func(int) int32 { return 0 }) == len(rows) {
		return ""
	}
	for _, c := range p.data.Columns[:min(len(p.data.Columns), 50)] {
		if c.Type == table.Category && len(c.Levels) < len(rows)/fewestPeriods && distinct(func(row int) int32 { return c.Codes[row] }) == len(rows) {
			return c.Name
		}
	}
	return ""
}

// looksLikeSales reports a table that lists only the periods in which there was something: no value
// is zero or less, and either rows repeat, or the values are small counts and many periods have no row.
func (p *panel) looksLikeSales(repeats bool, absent, cells int) bool {
	values := stats.Present(p.outcome.Numbers)
	least := slices.Min(values)
	counts := least <= 2 && !slices.ContainsFunc(values, func(y float64) bool { return y != math.Floor(y) })
	return p.Repeated != byMean && least > 0 && (repeats || (counts && 20*absent > cells))
}

// fillZeros leaves missing a period that has a row with a blank outcome.
func (p *panel) fillZeros() {
	zeros := 0
	for _, t := range p.tracks {
		_, rows := p.perPeriod(t, p.times.Numbers, p.n)
		for at := slices.IndexFunc(t.y, present); at >= 0 && at < p.n; at++ {
			if rows[at] == 0 {
				t.y[at] = 0
				zeros++
			}
		}
	}
	if zeros > 0 {
		p.note(report.Notef("missing_dates", p.Time, "The forecast counts %s with no row as zero.", p.periods(zeros)).WithRemedy("Estimate them instead", "missing", byEstimate))
	}
}

// lastPresent is the place of the last value, or -1.
func lastPresent(y []float64) int {
	at := len(y) - 1
	for at >= 0 && !present(y[at]) {
		at--
	}
	return at
}

// stale is how many periods a track may lag the others, and still be forecast.
func (p *panel) stale() int { return max(p.horizon, p.calendar.seasons.Short) }

// dropStopped leaves out the tracks that ended long ago, and notes what is missing or short in the others.
func (p *panel) dropStopped() error {
	var stopped, short []string
	missing, cells := 0, 0
	p.tracks = slices.DeleteFunc(p.tracks, func(t *track) bool {
		last := lastPresent(t.y)
		if last < 0 || p.n-1-last > p.stale() {
			stopped = append(stopped, t.label)
			return true
		}
		own := t.y[slices.IndexFunc(t.y, present):]
		known := len(stats.Present(own))
		if missing, cells = missing+len(own)-known, cells+len(own); known < fewestPeriods {
			short = append(short, t.label)
		}
		return false
	})
	if len(p.tracks) == len(short) {
		return fault.Fieldf("by", "Every series is too short: none has %d periods that reach the end of the table. Tell the series apart by fewer columns.", fewestPeriods)
	}
	if len(stopped) > 0 {
		p.note(report.Notef("stopped_series", "", "There is no forecast for %s, whose values stop over %s before the others.", phrase.Names(stopped, 5), p.periods(p.stale())).
			Warn().WithRemedy("Count periods with no row as zero", "missing", asZero))
	}
	if len(short) > 0 {
		p.note(report.Notef("short_series", "", "There are under %s of %s, so the forecast for them is little more than their mean.", p.periods(fewestPeriods), phrase.Names(short, 5)))
	}
	if missing > 0 {
		note := report.Notef("missing_dates", p.Time, "There is no value for %s of the %s, so each was estimated from its neighbours and its season.",
			report.Integer(missing), p.periods(cells))
		if p.Missing != asZero {
			note = note.WithRemedy("Count those with no row as zero", "missing", asZero)
		}
		note.Warning = 5*missing > cells
		p.note(note)
	}
	return nil
}
