package forecast

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

// asTimes gives a column of dates or numbers. It also reads months, quarters and weeks that are
// written as labels, or months written as 202401.
func asTimes(c *table.Column) (*table.Column, error) {
	compact := c.Type == table.Number && !slices.ContainsFunc(c.Numbers, func(x float64) bool {
		return x < 190001 || x > 220012 || math.Mod(x, 100) < 1 || math.Mod(x, 100) > 12
	})
	if !c.Labelled() && !compact {
		return c, nil
	}
	c = c.AsCategory()
	days := make([]float64, len(c.Levels))
	for i, label := range c.Levels {
		if days[i] = periodStart(label); math.IsNaN(days[i]) && slices.Contains(c.Codes, int32(i)) {
			return nil, fault.Fieldf("time", "%q in %q is not a date. Write dates like 2024-01-31, months like 2024-01 or quarters like 2024 Q1.", label, c.Name)
		}
	}
	out := &table.Column{Name: c.Name, Type: table.Date, Numbers: make([]float64, c.Len())}
	for row, code := range c.Codes {
		if out.Numbers[row] = math.NaN(); code >= 0 {
			out.Numbers[row] = days[code]
		}
	}
	return out, nil
}

var (
	yearFirst = regexp.MustCompile(`^(\d{4})[ /-]?([QWM])(\d\d?)$`)
	yearLast  = regexp.MustCompile(`^([QW])(\d\d?)[ /-](\d{4})$`)
)

// periodStart is NaN for a label that names no period. Weeks are those of ISO 8601.
func periodStart(label string) float64 {
	label = strings.TrimSpace(label)
	for _, layout := range []string{"2006-1", "2006/1", "200601", "1/2006", "1-2006", "Jan 2006", "January 2006", "Jan-2006", "Jan-06", "2006 Jan", "2006-Jan", "2006", time.DateOnly} {
		if t, err := time.Parse(layout, label); err == nil {
			return daysOf(t)
		}
	}
	found := yearFirst.FindStringSubmatch(yearLast.ReplaceAllString(strings.ToUpper(label), "$3$1$2"))
	if found == nil {
		return math.NaN()
	}
	y, _ := strconv.Atoi(found[1]) // the pattern admits only digits
	number, _ := strconv.Atoi(found[3])
	switch unit := found[2]; {
	case number < 1:
	case unit == "Q" && number <= 4:
		return monthStart(12*y + 3*(number-1))
	case unit == "M" && number <= 12:
		return monthStart(12*y + number - 1)
	case unit == "W" && number <= 53:
		weeks := ofDays(7)
		return weeks.time(weeks.index(monthStart(12*y)+3) + number - 1)
	}
	return math.NaN()
}
