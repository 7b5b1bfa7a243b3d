package cell

import (
	"math"
	"strconv"
	"strings"
	"sync"
)

// cutClock splits a time of day from the end of a date, as milliseconds from midnight UTC.
func cutClock(s string) (date string, millis float64, ok bool) {
	colon := strings.IndexByte(s, ':')
	if colon < 0 {
		return s, 0, true
	}
	start := colon
	for start > 0 && isDigit(s[start-1]) {
		start--
	}
	hour, err := strconv.Atoi(s[start:colon])
	minute, rest, ok := sixtieths(s[colon:])
	if err != nil || !ok || hour > 24 {
		return "", 0, false
	}
	second, rest, _ := sixtieths(rest)
	if strings.HasPrefix(rest, ".") || strings.HasPrefix(rest, ",") {
		end := 1 + leadingDigits(rest[1:])
		fraction, _ := strconv.ParseFloat("0."+rest[1:end], 64)
		millis, rest = math.Round(1000*fraction), rest[end:]
	}
	offset := 0
	if rest != "" {
		hour, offset, ok = afterClock(rest, hour)
	}
	return strings.TrimSuffix(s[:start], "T"), millis + float64(1000*((hour*60+minute-offset)*60+second)), ok
}

// afterClock reads any AM or PM and time zone.
func afterClock(rest string, hour int) (hour24, offset int, ok bool) {
	rest = strings.ToUpper(strings.ReplaceAll(strings.TrimFunc(rest, invisible), ".", ""))
	for half, name := range [...]string{"AM", "PM"} {
		if after, found := strings.CutPrefix(rest, name); found {
			hour, rest = hour%12+12*half, strings.TrimSpace(after)
		}
	}
	offset, ok = zoneMinutes(rest)
	return hour, offset, ok
}

// sixtieths reads the minutes or seconds after a colon.
func sixtieths(s string) (n int, rest string, ok bool) {
	if len(s) < 3 || s[0] != ':' || !isDigits(s[1:3]) || s[1:3] > "60" {
		return 0, s, false
	}
	return int(s[1]-'0')*10 + int(s[2]-'0'), s[3:], true
}

func zoneMinutes(zone string) (minutes int, ok bool) {
	zone = strings.TrimSpace(strings.TrimPrefix(strings.TrimSuffix(strings.TrimPrefix(zone, "UTC"), "UTC"), "GMT"))
	if zone == "" || zone == "Z" {
		return 0, true
	}
	digits := strings.Replace(zone[1:], ":", "", 1)
	if (zone[0] != '+' && zone[0] != '-') || !isDigits(digits) || len(digits) > 4 {
		return 0, false
	}
	n, _ := strconv.Atoi(zone[:1] + digits)
	if len(digits) <= 2 {
		return 60 * n, true
	}
	return n/100*60 + n%100, true
}

// monthNumbers holds the months in English, German, French, Spanish, Italian, Portuguese and
// Dutch, whole and cut to three or four letters. A short form that two months share is 0.
var monthNumbers = sync.OnceValue(func() map[string]int {
	numbers := make(map[string]int)
	for i, names := range []string{
		"january januar jänner janvier enero gennaio janeiro januari",
		"february februar février fevrier febrero febbraio fevereiro februari",
		"march märz mrz mars marzo março maart mrt",
		"april avril abril aprile",
		"may mai mayo maggio maio mei",
		"june juni juin junio giugno junho",
		"july juli juillet julio luglio julho",
		"august août aout agosto augustus",
		"september septembre septiembre settembre setembro",
		"october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro",
		"december dezember décembre decembre diciembre dicembre dezembro",
	} {
		for name := range strings.FieldsSeq(names) {
			letters := []rune(name)
			for _, n := range []int{3, min(4, len(letters)), len(letters)} {
				form, month := string(letters[:n]), i+1
				if known, seen := numbers[form]; seen && known != month {
					month = 0
				}
				numbers[form] = month
			}
		}
	}
	return numbers
})

// isFiller reports a word of a date that adds nothing to it.
func isFiller(word string) bool {
	switch word {
	case "st", "nd", "rd", "th", "er", "of", "the", "de", "at", "tues", "thur", "thurs",
		"mon", "tue", "wed", "thu", "fri", "sat", "sun",
		"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday":
		return true
	}
	return false
}
