package forecast

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/forecast/internal/series"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	fewestPeriods = 8
	mostPeriods   = 200_000
	// longestCarried is the longest season that the models carry as states.
	longestCarried = 31
)

// track is one series of the table.
type track struct {
	label string
	// rows is the table's, by which the track's values of the by columns are found.
	rows []int
	// y has a value for each period of the history. It is NaN before the track starts, and where it is missing.
	y []float64
	// predictors covers the history and the horizon.
	predictors []series.Regressor
}

// panel is a table as evenly spaced series.
type panel struct {
	*Spec
	data           *table.Table
	outcome, times *table.Column
	by             []*table.Column
	design         *design.Design
	calendar       *calendar
	// The history is n periods, of which the calendar numbers the first.
	first, n, horizon int
	tracks            []*track
	// shared is the holidays and other effects of the calendar.
	shared  []series.Regressor
	methods []method
	notes   []report.Note
}

func (p *panel) note(note report.Note) { p.notes = append(p.notes, note) }

// periods writes "28 days".
func (p *panel) periods(count int) string { return report.Count(count, p.calendar.noun) }

// timeAt and label name the period at a place in the history or the horizon.
func (p *panel) timeAt(t int) float64 { return p.calendar.time(p.first + t) }

func (p *panel) label(t int) string {
	if p.times.Type == table.Number {
		return table.FormatNumber(p.timeAt(t))
	}
	switch at, c := table.Time(p.timeAt(t)), p.calendar; {
	case c.months == 12 && at.Month() == time.January:
		return at.Format("2006")
	case c.months > 0:
		return at.Format("Jan 2006")
	case c.step < 1:
		return at.Format("2006-01-02 15:04")
	default:
		return at.Format(time.DateOnly)
	}
}

func (s *Spec) read(ctx context.Context, in *analysis.Input) (*panel, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	p := &panel{Spec: s, data: in.Data}
	x, err := p.readColumns(ctx, in.Limits)
	if err != nil {
		return nil, err
	}
	if err := p.findPeriods(); err != nil {
		return nil, err
	}
	p.splitTracks()
	if bytes := p.bytes(); bytes > in.Limits.Memory {
		return nil, fault.New(fault.TooLarge, "%s series of %s would take %s MB, over the limit of %s MB (--max-memory). Use fewer series or a longer period.",
			report.Integer(len(p.tracks)), p.periods(p.n), report.Integer(int(bytes>>20)), report.Integer(int(in.Limits.Memory>>20)))
	}
	for _, step := range []func() error{p.gather, func() error { return p.readPredictors(x) }, p.readCalendarEffects, p.chooseMethods} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if fits := p.fits(); fits > in.Limits.Fits {
		return nil, fault.New(fault.TooLarge, "This takes %s, over the limit of %s (--max-fits). Use fewer series or methods.", report.Count(fits, "model fit"), report.Integer(in.Limits.Fits))
	}
	return p, ctx.Err()
}

func (p *panel) bytes() int64 {
	return 8 * int64(len(p.tracks)) * int64((p.n+p.horizon)*(8+p.design.MatrixWidth())+12*p.horizon*(len(p.origins())+1))
}

func (p *panel) readColumns(ctx context.Context, limits analysis.Limits) (*learn.Frame, error) {
	f, err := formula.Parse(p.Formula)
	if err != nil {
		return nil, err
	}
	if p.outcome, err = design.Outcome(f, p.data); err != nil {
		return nil, err
	}
	if p.outcome.Type != table.Number {
		return nil, fault.Fieldf("formula", "%q does not hold numbers, so it cannot be forecast. Choose another column, or change its type.", p.outcome.Name)
	}
	if p.times, err = p.data.Column(p.Time); err != nil {
		return nil, fault.InField("time", err)
	}
	if p.times, err = asTimes(p.times); err != nil {
		return nil, err
	}
	roles := append(f.Left.Columns(), p.Time)
	for _, name := range p.By {
		column, err := p.data.Column(name)
		if err != nil {
			return nil, fault.InField("by", err)
		}
		if slices.Contains(roles, name) {
			return nil, fault.Fieldf("by", "%q already has a part in this forecast, so it cannot also tell the series apart. Untick it.", name)
		}
		p.by, roles = append(p.by, column), append(roles, name)
	}
	if slices.Contains(f.Left.Columns(), p.Time) {
		return nil, fault.Fieldf("time", "%q is the column to forecast. Choose the column of dates.", p.Time)
	}
	const mostPredictors = 200
	options := design.Options{Exclude: roles, MaxFeatures: limits.Features, MaxBytes: limits.Memory, TrendOnly: true}
	if p.design, p.notes, err = design.New(ctx, f, p.data, options); err != nil {
		return nil, fault.InField("formula", err)
	}
	if width := p.design.MatrixWidth(); width > mostPredictors {
		return nil, fault.Fieldf("formula", "The predictors make %s, and a forecast takes at most %d. Use fewer.", report.Count(width, "column"), mostPredictors)
	}
	x, _, err := p.design.Matrix(ctx, p.data)
	return x, fault.InField("formula", err)
}

// findPeriods settles the calendar, the history's ends and the horizon.
func (p *panel) findPeriods() error {
	var observed, all []float64
	for row, t := range p.times.Numbers {
		if !math.IsNaN(t) {
			if all = append(all, t); !p.outcome.Missing(row) {
				observed = append(observed, t)
			}
		}
	}
	if undated := p.data.Rows() - len(all); undated > 0 {
		p.note(report.Notef("rows_dropped", p.Time, "The forecast leaves out %s where %q is blank.", report.Count(undated, "row"), p.Time))
	}
	if observed = slices.Compact(stats.Sorted(observed)); len(observed) < fewestPeriods {
		return p.tooShort(report.Count(len(observed), "date"))
	}
	if err := p.chooseCalendar(observed); err != nil {
		return err
	}
	c := p.calendar
	p.first = c.index(observed[0])
	if length := (observed[len(observed)-1] - observed[0]) / c.length(); length > mostPeriods || (length > 20*float64(len(observed)) && p.Missing == "") {
		return fault.Fieldf("time", "%q runs from %s over %s, of which only %s have a value. Look for a mistyped date, or choose a longer period under Advanced.",
			p.Time, p.label(0), p.periods(int(min(length, 1e15))), report.Integer(len(observed)))
	}
	p.n = c.index(observed[len(observed)-1]) - p.first + 1
	future := c.index(slices.Max(all)) - p.first + 1 - p.n
	if c.gathered && p.dropUnfinished(observed) && future > 0 {
		future++
	}
	if p.n < fewestPeriods {
		return p.tooShort(p.periods(p.n))
	}
	p.horizon = cmp.Or(p.Horizon, min(future, mostHorizon), min(c.usualHorizon(), max(2, p.n/3)))
	return nil
}

func (p *panel) tooShort(has string) error {
	return fault.Fieldf("time", "The series is too short: %q has a value for %s, and a forecast needs at least %d. Add more of its history.", p.outcome.Name, has, fewestPeriods)
}

func (p *panel) chooseCalendar(times []float64) error {
	asked := named(p.Spacing)
	switch {
	case p.Spacing != "" && asked == nil:
		return fault.Fieldf("spacing", "The period must be hour, day, week, month, quarter or year, not %q.", p.Spacing)
	case p.times.Type == table.Number && asked != nil:
		return fault.Fieldf("spacing", "%q holds numbers and not dates, so its period cannot be chosen. Give the length of the season instead.", p.Time)
	case p.times.Type == table.Number:
		p.calendar = calendarOfNumbers(times)
	default:
		p.calendar = calendarOfDates(times)
	}
	if own := p.calendar; asked != nil && asked.noun != own.noun {
		if asked.length() < 0.9*own.length() && !own.gathered {
			return fault.Fieldf("spacing", "The dates are a %s apart, so there is nothing to forecast by the %s. Choose a longer period.", own.noun, asked.noun)
		}
		asked.gathered = own.gathered || asked.length() > own.length()
		p.calendar = asked
	}
	switch seasons := &p.calendar.seasons; {
	case p.Season > longestCarried:
		seasons.Long = float64(p.Season)
	case p.Season == 1:
		*seasons = series.Seasons{Short: 1}
	case p.Season > 1:
		seasons.Short = p.Season
	}
	return nil
}

// dropUnfinished leaves out a first or last period whose rows stop further from its edge than those
// of nine in ten others do. It reports whether the last was dropped.
func (p *panel) dropUnfinished(times []float64) bool {
	var late, early []float64 // how long after its start each period's rows begin, and how long before its end they stop
	for i, t := range times {
		period := p.calendar.index(t)
		from, to := p.calendar.span(period)
		if i == 0 || p.calendar.index(times[i-1]) != period {
			late, early = append(late, t-from), append(early, 0)
		}
		early[len(early)-1] = to - t
	}
	if len(late) < 3 {
		return false
	}
	unusual := func(distance float64, others []float64) bool {
		return distance > stats.Quantile(stats.Sorted(others), 0.9)+0.02*p.calendar.length()
	}
	if unusual(late[0], late[1:]) {
		p.note(report.Notef("partial_period", p.Time, "The data begin partway through the %s of %s, so it is left out.", p.calendar.noun, p.label(0)))
		p.first++
		p.n--
	}
	unfinished := unusual(early[len(early)-1], early[:len(early)-1])
	if unfinished {
		p.n--
		p.note(report.Notef("partial_period", p.Time, "The %s of %s is unfinished, so it is left out of the history, and is the first to be forecast.", p.calendar.noun, p.label(p.n)))
	}
	return unfinished
}

// splitTracks gives each combination of the by columns its rows, in the order of their levels.
func (p *panel) splitTracks() {
	var rows []int
	for row := range p.data.Rows() {
		if !p.times.Missing(row) {
			rows = append(rows, row)
		}
	}
	keys := make([]*table.Column, len(p.by))
	for j, column := range p.by {
		keys[j] = column.AsCategory()
	}
	compare := func(a, b int) int {
		for _, key := range keys {
			if order := cmp.Compare(key.Codes[a], key.Codes[b]); order != 0 {
				return order
			}
		}
		return 0
	}
	slices.SortStableFunc(rows, compare)
	for from := 0; from < len(rows); {
		to := from + 1
		for to < len(rows) && compare(rows[from], rows[to]) == 0 {
			to++
		}
		var words []string
		for _, key := range keys {
			words = append(words, cmp.Or(key.Label(rows[from]), "(blank)"))
		}
		p.tracks = append(p.tracks, &track{label: strings.Join(words, ", "), rows: rows[from:to]})
		from = to
	}
}

// place is a row's period, counted from the start of the history.
func (p *panel) place(row int) int { return p.calendar.index(p.times.Numbers[row]) - p.first }
