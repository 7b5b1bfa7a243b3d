package forecast

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/foldwise/foldwise/analytics/forecast/internal/series"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	hour = 1.0 / 24
	year = 365.25
	// firstMonday is 5 January 1970, in a table's days.
	firstMonday = 4
	// monthEnd is the day of the month that stands for its last.
	monthEnd = 31
)

// calendar numbers the periods of a series. Times are a table's days, or plain numbers.
type calendar struct {
	// noun names one period: "day".
	noun string
	// A period is so many months, or else step long.
	months int
	step   float64
	// origin is a time, or with months a month, at which a period starts. A time up to slack early
	// still belongs to it.
	origin, slack float64
	// day is the day of the month by which a period of months is named.
	day int
	// open lists the steps of each cycle that exist, such as five days in seven. It is nil if all do.
	open  []int
	cycle int
	// gathered is set where a period holds several of the table's times.
	gathered bool
	seasons  series.Seasons
}

func floorDiv(a, b int) int { return int(math.Floor(float64(a) / float64(b))) }

func monthOf(t float64) int {
	y, m, _ := table.Time(t).Date()
	return 12*y + int(m) - 1
}

func daysOf(t time.Time) float64 { return float64(t.Unix()) / (24 * 60 * 60) }

// index is the number of the period that holds a time.
func (c *calendar) index(t float64) int {
	if c.months > 0 {
		return floorDiv(monthOf(t)-int(c.origin), c.months)
	}
	i := int(math.Floor((t-c.origin+c.slack)/c.step + 1e-6))
	if c.open == nil {
		return i
	}
	cycles := floorDiv(i, c.cycle)
	place, _ := slices.BinarySearch(c.open, i-cycles*c.cycle)
	return cycles*len(c.open) + place
}

// time names a period as the table would.
func (c *calendar) time(i int) float64 {
	if c.months > 0 {
		month := i*c.months + int(c.origin)
		return min(monthStart(month)+float64(c.day-1), monthStart(month+1)-1)
	}
	if c.open != nil {
		cycles := floorDiv(i, len(c.open))
		i = cycles*c.cycle + c.open[i-cycles*len(c.open)]
	}
	return math.Round((c.origin+float64(i)*c.step)*1e8) / 1e8
}

func monthStart(month int) float64 {
	return daysOf(time.Date(0, time.Month(month+1), 1, 0, 0, 0, 0, time.UTC))
}

// span gives the start and the end of a period. A month, quarter or year is the calendar's own.
func (c *calendar) span(i int) (from, to float64) {
	if c.months == 0 {
		return c.time(i), c.time(i) + c.step
	}
	month := i*c.months + int(c.origin)
	if c.day > 1 { // named by its last month
		month -= c.months - 1
	}
	return monthStart(month), monthStart(month + c.months)
}

func (c *calendar) length() float64 {
	if c.months > 0 {
		return float64(c.months) * year / 12
	}
	return c.step
}

func ofMonths(months int) *calendar {
	c := &calendar{noun: strconv.Itoa(months) + "-month period", months: months, day: 1, seasons: series.Seasons{Short: 1}}
	if noun, named := map[int]string{1: "month", 3: "quarter", 6: "half year", 12: "year"}[months]; named {
		c.noun = noun
	}
	if 12%months == 0 {
		c.seasons.Short = 12 / months
	}
	return c
}

func ofDays(days int) *calendar {
	c := &calendar{noun: strconv.Itoa(days) + "-day period", step: float64(days), origin: firstMonday, seasons: series.Seasons{Short: 1}}
	if days <= 30 {
		c.seasons.Long = year / c.step
	}
	switch days {
	case 1:
		c.noun, c.cycle, c.seasons.Short = "day", 7, 7
	case 7:
		c.noun = "week"
	}
	return c
}

func ofHours(hours int) *calendar {
	c := &calendar{noun: strconv.Itoa(hours) + "-hour period", step: float64(hours) * hour, cycle: 24 / hours}
	if c.seasons = (series.Seasons{Short: c.cycle, Long: 7 * float64(c.cycle)}); hours == 1 {
		c.noun = "hour"
	}
	return c
}

// named gives the calendar of a spec's spacing, or nil.
func named(spacing string) *calendar {
	return map[string]*calendar{
		"hour": ofHours(1), "day": ofDays(1), "week": ofDays(7), "month": ofMonths(1), "quarter": ofMonths(3), "year": ofMonths(12),
	}[spacing]
}

func gaps(times []float64) []float64 {
	out := make([]float64, len(times)-1)
	for i := range out {
		out[i] = times[i+1] - times[i]
	}
	return stats.Sorted(out)
}

// onGrid reports whether four fifths of the distances are whole numbers of steps.
func onGrid(distances []float64, step float64) bool {
	count := 0
	for _, d := range distances {
		if math.Abs(d/step-math.Round(d/step)) < 0.02 && d > step/2 {
			count++
		}
	}
	return 5*count >= 4*len(distances)
}

// calendarOfNumbers spaces years or numbered periods. Steps of a quarter or a twelfth are taken for
// parts of a year. times is sorted and distinct, with at least two.
func calendarOfNumbers(times []float64) *calendar {
	step := stats.Nth(gaps(times), (len(times)-1)/4)
	c := &calendar{noun: "period", step: step, origin: times[0], seasons: series.Seasons{Short: 1}}
	for _, parts := range []int{4, 12} {
		if math.Abs(step*float64(parts)-1) < 0.05 {
			c.noun, c.step, c.seasons.Short = ofMonths(12/parts).noun, 1/float64(parts), parts
		}
	}
	if step == 1 && times[0] >= 1500 && times[len(times)-1] <= 2200 {
		c.noun = "year"
	}
	c.slack = c.step / 2
	return c
}

// calendarOfDates finds the spacing of sorted, distinct times, of which there are at least two.
func calendarOfDates(times []float64) *calendar {
	distances := gaps(times)
	if usual := distances[len(distances)/2]; usual < 0.9 {
		hours := max(1, int(math.Round(usual/hour)))
		c := ofDays(1)
		if onGrid(distances, usual) && 24%hours == 0 && hours < 24 {
			c = ofHours(hours)
			if usual > 0.9*hour {
				c.origin = math.Mod(times[0], c.step)
				c.slack = c.step / 2
			}
		}
		c.gathered = c.slack == 0
		return c.withoutClosed(times)
	}
	days := slices.Clone(times)
	for i, t := range days {
		days[i] = math.Floor(t)
	}
	if days = slices.Compact(days); len(days) < 2 {
		return ofDays(1)
	}
	if c := calendarOfMonths(days); c != nil {
		return c
	}
	distances = gaps(days)
	step, usual := distances[len(distances)/4], distances[len(distances)/2]
	switch {
	case step > 1 && onGrid(distances, step):
		c := ofDays(int(step))
		c.origin, c.slack = days[len(days)/2], math.Floor(step/2)
		return c
	case step < 5:
		return ofDays(1).withoutClosed(days)
	}
	c := ofDays(7)
	if usual > 20 {
		c = ofMonths(1)
	}
	c.gathered = true
	return c
}

// calendarOfMonths is nil unless the days lie in different months, and nearly all are a month or more apart.
func calendarOfMonths(days []float64) *calendar {
	var apart, monthDays []float64
	ends := 0
	for i, day := range days {
		if monthDays = append(monthDays, float64(table.Time(day).Day())); monthOf(day+3) > monthOf(day) {
			ends++
		}
		if i > 0 {
			apart = append(apart, float64(monthOf(day)-monthOf(days[i-1])))
		}
	}
	if slices.Min(apart) < 1 || stats.Median(gaps(days)) < 29 {
		return nil
	}
	c := ofMonths(int(slices.Min(apart)))
	if !onGrid(apart, float64(c.months)) {
		c = ofMonths(1)
	}
	c.origin, c.day = float64(monthOf(days[0])), int(stats.Median(monthDays))
	if 2*ends > len(days) && slices.Min(monthDays) < slices.Max(monthDays) || c.day == 30 && ends == len(days) {
		c.day = monthEnd
	}
	return c
}

// withoutClosed leaves out the days of the week, or the hours of the day, that never occur, if the
// others nearly always do.
func (c *calendar) withoutClosed(times []float64) *calendar {
	var open []int
	count, last := 0, math.MinInt
	for _, t := range times {
		i := c.index(t)
		if i != last {
			count++
		}
		if place := i - floorDiv(i, c.cycle)*c.cycle; !slices.Contains(open, place) {
			open = append(open, place)
		}
		last = i
	}
	cycles := float64(last-c.index(times[0])+1) / float64(c.cycle)
	if len(open) == c.cycle || cycles < 1.5 || float64(count) < 0.8*cycles*float64(len(open)) {
		return c
	}
	slices.Sort(open)
	c.open, c.noun = open, "working "+c.noun
	c.seasons = series.Seasons{Short: len(open), Long: c.seasons.Long * float64(len(open)) / float64(c.cycle)}
	return c
}

// usualHorizon is how far people commonly look ahead.
func (c *calendar) usualHorizon() int {
	switch {
	case c.cycle > 0 && c.step == 1:
		return 4 * c.seasons.Short
	case c.noun == "week":
		return 13
	case c.noun == "month":
		return 12
	case c.seasons.Short > 1:
		return 2 * c.seasons.Short
	}
	return 5
}
