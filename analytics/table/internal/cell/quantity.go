package cell

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

const longestSuffix = len("kilometres")

var suffixed = regexp.MustCompile(`^([-+−]?[\d.,' ]*\d)([\s\x{a0}\x{202f}]*)([^\d\s.,:+\-/].*)$`)

// Quantity splits a number from the unit or flag that follows it, as in "39.1 mm" or "6.0 p".
func (c Cell) Quantity() (figures Cell, suffix Suffix, ok bool) {
	if c.Text == "" || len(c.Text) > 40 || !isDigit(c.Text[0]) && strings.IndexByte("-+.−", c.Text[0]) < 0 {
		return figures, suffix, false
	}
	m := suffixed.FindStringSubmatch(c.Text)
	if m == nil || len(m[3]) > longestSuffix || strings.Contains(m[3], " ") {
		return figures, suffix, false
	}
	// A digit may end a unit, as in kg/m2, but in 1h30m it starts another number.
	if strings.ContainsAny(m[3][:len(m[3])-1], "0123456789") {
		return figures, suffix, false
	}
	figures = Cell{Text: m[1]}
	return figures, Suffix{Text: m[3], Spaced: m[2] != "", AfterDecimals: strings.ContainsAny(m[1], ".,")}, figures.IsNumber() && !c.IsNumber()
}

// Suffix is what follows a number in its cell.
type Suffix struct {
	Text string
	// Spaced is set if a space comes before it, and AfterDecimals if the number has some.
	Spaced, AfterDecimals bool
}

var (
	unitWord = regexp.MustCompile(`^(?i:[kcmµμnd]?(g|m|l|mol)[23²³]?(/\S+)?|lbs?|oz|ft|feet|in|inch(es)?|mi|miles?|yd|ha|acres?|sq\.?ft|cc|` +
		`(kilo|centi|milli)?(met(re|er)|gram|lit(re|er))s?|tonnes?|tons?|pounds?|ms|s|sec(ond)?s?|min(ute)?s?|h|hrs?|hours?|days?|weeks?|months?|yrs?|years?|` +
		`°[cf]?|[kmg]?(wh|hz|pa|bps)|[kmg]w|[kmgt]b|b?hp|mph|kph|kmh|mpg|kmpl|rpm|bpm|ppm|ppb|mmhg|hpa|bar|psi|k?cal|kj|db|iu|mah)\.?$`)
	// flagWord matches the footnote letters of Eurostat and the marks of other statistical offices.
	flagWord   = regexp.MustCompile(`^([bcdefnprsuz]{1,3}|[*†‡]{1,3}|[(\[][a-zA-Z]{1,2}[)\]])$`)
	multiplier = regexp.MustCompile(`^(?i:k|mn|mio|bn|mrd|million|billion|thousand)\.?$|^[MB]$`)
)

// IsUnit reports whether the suffix is a well-known unit. A single letter needs a space before it,
// or 12L would be litres and not a seat; m and g are too common to need one.
func (s Suffix) IsUnit() bool {
	return IsUnit(s.Text) && !s.Multiplies() && (s.Spaced || len(s.Text) > 1 || s.Text == "m" || s.Text == "g")
}

// IsUnit reports whether a word is a well-known unit.
func IsUnit(word string) bool { return unitWord.MatchString(word) }

// IsFlag reports whether the suffix is a footnote's mark, such as p for provisional.
func (s Suffix) IsFlag() bool {
	if s.Spaced || s.Text[0] < 'A' || s.Text[0] == '[' || s.Text[0] >= utf8.RuneSelf {
		return flagWord.MatchString(s.Text)
	}
	return s.AfterDecimals && len(s.Text) == 1 && strings.ContainsAny(s.Text, "preE") // 12e may be a seat
}

// Multiplies reports whether the suffix stands for a power of ten, as in 10k.
func (s Suffix) Multiplies() bool { return multiplier.MatchString(s.Text) }

// UnitKey is equal for the spellings of one unit or currency: "day" and "Days", "$" and "USD".
func UnitKey(unit string) string {
	switch unit {
	case "$", "US$":
		return "usd"
	case "€":
		return "eur"
	case "£":
		return "gbp"
	case "¥", "円":
		return "jpy"
	case "₹", "Rs", "Rs.":
		return "inr"
	}
	unit = strings.TrimSuffix(unit, ".")
	switch {
	case len(unit) == 2 && unit[0] == 'M': // MW is not mW
		return unit
	case len(unit) > 2:
		return strings.TrimSuffix(strings.ToLower(unit), "s")
	}
	return strings.ToLower(unit)
}
