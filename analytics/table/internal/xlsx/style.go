package xlsx

import (
	"archive/zip"
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// style is what a cell's format says about its meaning. Rounding for display is ignored.
type style struct {
	date, clock bool
	padded      int  // digits, for a code shown with leading zeros
	literal     bool // text that was marked as text
}

func (w *workbook) readStyles(part *zip.File) error {
	if part == nil {
		return nil
	}
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	err := decodePart(part, &styles)
	custom := make(map[int]style)
	for _, f := range styles.Formats {
		custom[f.ID] = customStyle(f.Code)
	}
	for _, c := range styles.Cells {
		s, ok := custom[c.Format]
		if !ok {
			s = builtInStyle(c.Format)
		}
		w.styles = append(w.styles, s)
	}
	return err
}

// builtInStyle follows the table in ECMA-376, part 1, 18.8.30.
func builtInStyle(id int) style {
	within := func(low, high int) bool { return id >= low && id <= high }
	return style{
		date:    within(14, 17) || id == 22 || within(27, 31) || id == 36 || within(50, 58),
		clock:   within(18, 21) || within(32, 35) || id == 45 || id == 47,
		literal: id == 49,
	}
}

// decoration is the quoted text, escapes, colours and locales of a format code.
var decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

func customStyle(code string) style {
	code = strings.ToLower(code)
	if strings.Contains(code, "[h") || strings.Contains(code, "[m]") || strings.Contains(code, "[mm]") {
		return style{} // a duration, stored in days
	}
	if len(code) > 1 && len(code) < 30 && strings.Trim(code, "0") == "" {
		return style{padded: len(code)}
	}
	code = strings.ReplaceAll(decoration.ReplaceAllString(code, ""), "general", "")
	if strings.Contains(code, "#") || (strings.Contains(code, "0") && !strings.Contains(code, "s.0")) {
		return style{}
	}
	clock := strings.ContainsAny(code, "hs")
	return style{date: strings.ContainsAny(code, "yd") || (!clock && strings.Contains(code, "m")), clock: clock, literal: code == "@"}
}

// appendNumber writes a stored number as its style means it.
func (w *workbook) appendNumber(out, stored []byte, s style) []byte {
	const lastSerial = 2_958_465 // 9999-12-31
	if s.padded > len(stored) && len(bytes.Trim(stored, "0123456789")) == 0 {
		return append(append(out, strings.Repeat("0", s.padded-len(stored))...), stored...)
	}
	if s.date || s.clock {
		if serial, err := strconv.ParseFloat(string(stored), 64); err == nil && serial >= 0 && serial <= lastSerial {
			if !s.date && serial < 1 {
				return w.time(serial).AppendFormat(out, time.TimeOnly)
			}
			if serial == float64(int(serial)) {
				return w.time(serial).AppendFormat(out, time.DateOnly)
			}
			return w.time(serial).AppendFormat(out, "2006-01-02T15:04:05.999")
		}
	}
	return append(append(out, cell.Exact), stored...)
}

func (w *workbook) time(serial float64) time.Time {
	origin := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		origin = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if serial < 60 { // Excel counts a 29 February 1900 that never was
		serial++
	}
	return time.UnixMilli(origin.UnixMilli() + int64(math.Round(serial*24*60*60*1000))).UTC()
}
