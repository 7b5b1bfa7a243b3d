package workbook

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// style is what a cell's format says about its meaning. Rounding for display is ignored.
type style struct {
	date, clock bool
	// elapsed is set for a length of time, and stopwatch for one that is shown without hours.
	elapsed, stopwatch bool
	padded             int  // digits, for a code shown with leading zeros
	literal            bool // text that was marked as text
}

// errorCell stands for any of a spreadsheet's errors.
const errorCell = "#N/A"

// styleOf gives the style of a number format, which is built in unless it is among the custom ones.
func styleOf(format int, custom map[int]style) style {
	if s, ok := custom[format]; ok {
		return s
	}
	return builtInStyle(format)
}

// builtInStyle follows the table in ECMA-376, part 1, 18.8.30.
func builtInStyle(id int) style {
	within := func(low, high int) bool { return id >= low && id <= high }
	return style{
		date:      within(14, 17) || id == 22 || within(27, 31) || id == 36 || within(50, 58),
		clock:     within(18, 21) || within(32, 35) || within(45, 47),
		elapsed:   id == 46,
		stopwatch: id == 45 || id == 47,
		literal:   id == 49,
	}
}

// decoration is the quoted text, escapes, colours and locales of a format code.
var decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

var elapsedUnit = regexp.MustCompile(`\[(h+|m+|s+)\]`)

func customStyle(code string) style {
	code = strings.ToLower(code)
	if unit := elapsedUnit.FindString(code); unit != "" {
		return style{clock: true, elapsed: true, stopwatch: unit[1] != 'h'}
	}
	if len(code) > 1 && len(code) < 30 && strings.Trim(code, "0") == "" {
		return style{padded: len(code)}
	}
	code = strings.ReplaceAll(decoration.ReplaceAllString(code, ""), "general", "")
	if strings.Contains(code, "#") || (strings.Contains(code, "0") && !strings.Contains(code, "s.0")) {
		return style{}
	}
	clock := strings.ContainsAny(code, "hs")
	return style{date: strings.ContainsAny(code, "yd") || (!clock && strings.Contains(code, "m")), clock: clock, stopwatch: clock && !strings.Contains(code, "h"), literal: code == "@"}
}

// appendNumber writes a stored number as its style means it. A date or a time is a count of days.
func (s style) appendNumber(out []byte, x float64, from1904 bool) []byte {
	const (
		secondsPerDay           = 24 * 60 * 60
		firstSerial, lastSerial = -328_716, 2_958_465 // the years 1000 to 9999
		// longestClock is in days. Beyond it, a cell that shows only its time holds a date too.
		longestClock = 366
	)
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return append(out, errorCell...)
	case s.padded > 0 && x >= 0 && x < 1e15 && x == math.Floor(x):
		return fmt.Appendf(out, "%0*d", s.padded, int64(x))
	case !s.date && !s.clock, x < firstSerial, x > lastSerial:
		return cell.AppendNumber(append(out, cell.Exact), x)
	case s.date || !s.elapsed && math.Abs(x) > longestClock:
		return cell.AppendMoment(out, serialTime(x, from1904))
	case s.stopwatch:
		return cell.AppendStopwatch(out, x*secondsPerDay)
	}
	return cell.AppendClock(out, x*secondsPerDay)
}

func serialTime(serial float64, from1904 bool) time.Time {
	origin := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		origin = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if serial >= 1 && serial < 60 { // Excel counts a 29 February 1900 that never was
		serial++
	}
	return time.UnixMilli(origin.UnixMilli() + int64(math.Round(serial*24*60*60*1000))).UTC()
}

func (s style) appendText(out []byte, text string) []byte {
	if text = strings.TrimSpace(text); s.literal && text != "" {
		out = append(out, cell.Literal)
	}
	return append(out, text...)
}

func appendFlag(out []byte, on bool) []byte {
	if on {
		return append(out, "TRUE"...)
	}
	return append(out, "FALSE"...)
}
