package infer

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"time"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// ReadDates reads a column as dates.
func ReadDates(name string, c *scan.Column, e *Evidence, h *Habits) (days []float64, notes []report.Note) {
	order, guessed := h.Order(e)
	latest := cmp.Or(h.ChosenYear, cell.LatestYear)
	days, notes = Values(name, "date", c, DateReader(order, latest))
	if e.shortYear {
		note := report.Notef("short_years", name, "The two-digit years of %s were taken to lie from %d to %d.", cell.Quote(name), latest-99, latest)
		if first, last := shortYears(c, order); h.ChosenYear == 0 && last > time.Now().Year() {
			latest, note = guessCentury(name, first, last)
			days, notes = Values(name, "date", c, DateReader(order, latest))
		}
		notes = append(notes, note)
	}
	if guessed {
		other := cell.DayFirst + cell.MonthFirst - order
		note := report.Notef("ambiguous_date", name, "The dates of %s, such as %s, fit both day first and month first. They were read %s.",
			cell.Quote(name), cell.Quote(e.orderMatters), orderInWords(order))
		notes = append(notes, note.Warn().WithRemedy("Read them "+orderInWords(other), "date_order", cell.Orders[other]))
	}
	return days, notes
}

func orderInWords(order cell.Order) string {
	return [...]string{"day first", "month first", "year first"}[order]
}

// shortYears gives the range of the two-digit years, as they fall by default.
func shortYears(c *scan.Column, order cell.Order) (first, last int) {
	first = math.MaxInt
	for _, raw := range c.Texts {
		if d, ok := cell.New(raw).Date(); ok && d.ShortYear && !math.IsNaN(d.Days[order]) {
			year := cell.YearOf(d.Days[order])
			first, last = min(first, year), max(last, year)
		}
	}
	return first, last
}

var pastEvent = regexp.MustCompile(`(?i)birth|born|(^|[^a-z])dob($|[^a-z])|died|death|gebo[ro]|geburt|naiss|nacim|nasci`)

// guessCentury places two-digit years of which some would lie in the future. They lie in the past
// if the name speaks of births or deaths, or if the column also has years from the 1950s or 1960s:
// 47 beside 50 is 1947.
func guessCentury(name string, first, last int) (latest int, note report.Note) {
	const beforeDueDates = 1970
	thisYear := time.Now().Year()
	if pastEvent.MatchString(name) || first < beforeDueDates {
		note = report.Notef("short_years", name, "The two-digit years of %s were taken to lie in the past, so %02d is %d.", cell.Quote(name), last%100, last-100)
		return thisYear, note.Warn().WithRemedy(fmt.Sprintf("Read it as %d", last), "latest_year", cell.LatestYear)
	}
	note = report.Notef("short_years", name, "Some two-digit years of %s were taken to lie in the future: %02d is %d.", cell.Quote(name), last%100, last)
	return cell.LatestYear, note.Warn().WithRemedy(fmt.Sprintf("Read it as %d", last-100), "latest_year", thisYear)
}

// LatestYearLike places the two-digit years of new rows, given the range of the training column.
func LatestYearLike(name string, firstDay, lastDay float64) int {
	const margin = 10
	first, last := cell.YearOf(firstDay), cell.YearOf(lastDay)
	switch {
	case last > cell.LatestYear:
		return last + margin
	case pastEvent.MatchString(name):
		return max(last, time.Now().Year())
	}
	return min(cell.LatestYear, max(last, first+99-margin))
}
