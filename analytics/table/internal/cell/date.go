package cell

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	millisPerDay = 24 * 60 * 60 * 1000
	// LatestYear ends the hundred years in which [Cell.Date] places a two-digit year.
	LatestYear = 2049
)

// SerialOf1970 is the number that a spreadsheet stores for 1 January 1970.
const SerialOf1970 = 25569

// Order is the order of the parts of a date written in figures.
type Order int

// The orders.
const (
	DayFirst Order = iota
	MonthFirst
	YearFirst
)

// Orders holds the name of each [Order].
var Orders = [...]string{"dmy", "mdy", "ymd"}

// Dates is what a cell means in each order.
type Dates struct {
	// Days is days since 1970 in UTC, or NaN where the order gives no date.
	Days [3]float64
	// Ordered is set where the text does not show its order, as 2024-01-02 and 2 Jan 2024 do.
	Ordered   bool
	Slashed   bool
	ShortYear bool
}

// Date reads the cell as a date, with or without a time of day.
func (c Cell) Date() (d Dates, ok bool) {
	if len(c.Text) < 6 || len(c.Text) > 60 || c.Exact {
		return d, false
	}
	text, millis, ok := cutClock(narrow(c.Text))
	if !ok {
		return d, false
	}
	var p dateParts
	if !p.split(text) {
		return d, false
	}
	d = p.dates()
	ok = false
	for i, day := range d.Days {
		d.Days[i] = (day*millisPerDay + millis) / millisPerDay
		ok = ok || !math.IsNaN(day)
	}
	d.Slashed = strings.Contains(text, "/")
	return d, ok
}

// dateParts is the figures of a date, its month if that is in words, and the marks between.
type dateParts struct {
	figures [3]string
	n       int
	month   int
	marks   [2]rune // after the first and second figures
}

func (p *dateParts) split(s string) bool {
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case isDigit(s[0]):
			if size = leadingDigits(s); p.n == len(p.figures) || size > 4 {
				return false
			}
			p.figures[p.n] = s[:size]
			if p.n < len(p.marks) {
				p.marks[p.n], _ = utf8.DecodeRuneInString(s[size:])
			}
			p.n++
		case r == '-' || strings.ContainsRune("/.,'年月日", r) || invisible(r):
		case unicode.IsLetter(r):
			size = len(s) - len(strings.TrimLeftFunc(s, unicode.IsLetter))
			if size < 2 {
				return false
			}
			word := strings.ToLower(s[:size])
			if month := monthNumbers()[word]; month > 0 && p.month == 0 {
				p.month = month
			} else if !isFiller(word) {
				return false
			}
		default:
			return false
		}
		s = s[size:]
	}
	return true
}

func (p *dateParts) dates() Dates {
	a, b, c := p.figures[0], p.figures[1], p.figures[2]
	month := strconv.Itoa(p.month)
	plain := func(day float64) Dates { return Dates{Days: [3]float64{day, day, day}} }
	switch {
	case p.month > 0 && p.n == 1 && len(a) == 4:
		return plain(civil(a, month, "1"))
	case p.month > 0 && p.n == 2 && len(a) == 4:
		return plain(civil(a, month, b))
	case p.month > 0 && p.n == 2:
		d := plain(civil(b, month, a))
		d.ShortYear = len(b) == 2
		return d
	case p.month > 0:
	case p.n == 2 && len(a) == 4 && len(b) == 2 && p.marks[0] == '-':
		return plain(civil(a, b, "1"))
	case p.n != 3 || p.marks[0] == ',' || (p.marks[0] != p.marks[1] && p.marks[0] != '年'):
	case len(a) == 4:
		return plain(civil(a, b, c))
	case len(c) == 2 && p.marks[0] != '/' && (len(a) != 2 || len(b) != 2): // 1.2.10 is a version
	default:
		return Dates{Days: [3]float64{civil(c, b, a), civil(c, a, b), civil(a, b, c)}, Ordered: true, ShortYear: len(c) == 2}
	}
	return plain(math.NaN())
}

// civil is days since 1970, or NaN for a day that the calendar lacks.
func civil(year, month, day string) float64 {
	y, _ := strconv.Atoi(year)
	m, _ := strconv.Atoi(month)
	d, _ := strconv.Atoi(day)
	if len(year) == 2 {
		y = LatestYear - (LatestYear-y)%100
	}
	t := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	if y < 1000 || len(month) > 2 || len(day) > 2 || m < 1 || m > 12 || t.Day() != d {
		return math.NaN()
	}
	return float64(t.Unix() * 1000 / millisPerDay)
}

// IsSeason recognises two years in a row, as in 2008-09, which could also be September 2008.
func (c Cell) IsSeason() bool {
	if len(c.Text) != len("2008-09") || c.Text[4] != '-' || !isDigits(c.Text[:4]) || !isDigits(c.Text[5:]) {
		return false
	}
	return math.Mod(figure(c.Text[:4])+1, 100) == figure(c.Text[5:])
}

// YearOf is the year of a date that is given in days since 1970.
func YearOf(days float64) int { return time.UnixMilli(int64(days * millisPerDay)).UTC().Year() }

// IntoCentury moves a date by whole centuries, into the hundred years that end with latest.
func IntoCentury(days float64, latest int) float64 {
	whole := math.Floor(days)
	centuries := int(math.Floor(float64(latest-YearOf(whole)) / 100))
	if centuries == 0 || math.IsNaN(days) {
		return days
	}
	moved := time.UnixMilli(int64(whole)*millisPerDay).UTC().AddDate(100*centuries, 0, 0)
	return (float64(moved.UnixMilli()) + math.Round((days-whole)*millisPerDay)) / millisPerDay
}
