package cell

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Duration is a time of day or a length of time.
type Duration struct {
	// Value is in the unit of the first field: 7:30 is 7.5, whether of hours or of minutes.
	Value float64
	// Hours or Minutes is set where the text shows which of the two that unit is.
	Hours, Minutes bool
}

var (
	// clockFace matches 7:30, 1:02:03.5, 7:30 PM, and the "2 days 01:00:00" of pandas.
	clockFace = regexp.MustCompile(`(?i)^(-)?(?:(\d{1,5}) days?,? )?(\d{1,8}):([0-5]\d)(?::([0-5]\d))?([.,]\d{1,9})?[\s\x{202f}\x{a0}]?(?:([ap])\.?m\.?)?$`)
	// spelledOut matches 1h 30m, 2 hr 5 min and ISO 8601's PT1H30M.
	spelledOut = regexp.MustCompile(`(?i)^(PT)?(?:(\d{1,5}) ?(?:h|hrs?|hours?) ?)?(?:(\d{1,5}) ?(?:m|mins?|minutes?) ?)?(?:(\d{1,6}(?:\.\d+)?) ?(?:s|secs?|seconds?))?$`)
)

// Duration reads the cell as a time of day or a length of time.
func (c Cell) Duration() (d Duration, ok bool) {
	if len(c.Text) < 3 || len(c.Text) > 32 || !isDigit(c.Text[0]) && c.Text[0] != '-' && c.Text[0] != 'P' {
		return d, false
	}
	if !strings.Contains(c.Text, ":") {
		return spelledDuration(c.Text)
	}
	m := clockFace.FindStringSubmatch(c.Text)
	if m == nil {
		return d, false
	}
	days, first, second, third := figure(m[2]), figure(m[3]), figure(m[4]), figure(m[5])
	fraction, half := figure(strings.Replace(m[6], ",", ".", 1)), strings.ToLower(m[7])
	if half != "" {
		if first > 12 {
			return d, false
		}
		if first = math.Mod(first, 12); half == "p" {
			first += 12
		}
	}
	d.Hours = m[2] != "" || m[5] != "" || half != ""
	d.Minutes = !d.Hours && m[6] != ""
	if d.Minutes {
		d.Value = (60*first + second + fraction) / 60
	} else {
		d.Value = (3600*(24*days+first) + 60*second + third + fraction) / 3600
	}
	if m[1] != "" {
		d.Value = 0 - d.Value
	}
	return d, true
}

// IsCompound reports whether a duration has several fields, as 1:30 and 1h 30m do. One with a
// single field, such as 30m, may as well be a length.
func (c Cell) IsCompound() bool {
	_, _, single := c.Quantity()
	return !single
}

func spelledDuration(text string) (d Duration, ok bool) {
	if !strings.ContainsAny(text, "hmsHMS") {
		return d, false
	}
	m := spelledOut.FindStringSubmatch(text)
	if m == nil {
		return d, false
	}
	return Duration{Value: (3600*figure(m[2]) + 60*figure(m[3]) + figure(m[4])) / 3600, Hours: true}, true
}

// figure is 0 for a part that is absent.
func figure(digits string) float64 {
	x, _ := strconv.ParseFloat(digits, 64)
	return x
}

// AppendClock writes a length of time as hours, minutes and seconds, to the millisecond.
func AppendClock(out []byte, seconds float64) []byte {
	out, millis := signedMillis(out, seconds)
	out = fmt.Appendf(out, "%02d:%02d:%02d", millis/3_600_000, millis/60_000%60, millis/1000%60)
	if millis%1000 == 0 {
		return out
	}
	return fmt.Appendf(out, ".%03d", millis%1000)
}

// AppendStopwatch writes a length of time as minutes and seconds. The fraction shows that they are
// not hours and minutes.
func AppendStopwatch(out []byte, seconds float64) []byte {
	out, millis := signedMillis(out, seconds)
	return fmt.Appendf(out, "%d:%02d.%03d", millis/60_000, millis/1000%60, millis%1000)
}

func signedMillis(out []byte, seconds float64) (_ []byte, millis int64) {
	if seconds < 0 {
		out = append(out, '-')
	}
	return out, int64(math.Round(math.Abs(seconds) * 1000))
}

// AppendMoment writes a date in ISO form, with the time of day if it has one.
func AppendMoment(out []byte, t time.Time) []byte {
	if hour, minute, second := t.Clock(); hour+minute+second+t.Nanosecond() == 0 {
		year, month, day := t.Date()
		if year < 1000 || year > 9999 {
			return t.AppendFormat(out, time.DateOnly)
		}
		out = strconv.AppendInt(out, int64(year), 10)
		return append(out, '-', byte('0'+month/10), byte('0'+month%10), '-', byte('0'+day/10), byte('0'+day%10))
	}
	return t.AppendFormat(out, "2006-01-02T15:04:05.999")
}
