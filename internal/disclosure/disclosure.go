// Package disclosure is the one rule for what a share link leaves out: whatever describes fewer than
// [LeastRows] rows. That is a rare category, and a column's few smallest and largest values. It works on
// the words and numbers that are about to be shown, so it holds for every kind of analysis.
package disclosure

import (
	"bytes"
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// LeastRows is the size of the smallest group that a link describes, a usual threshold in the
// disclosure control of official statistics.
const LeastRows = 5

// Rule knows what to leave out of one run's results. Those of several runs can be joined with append.
type Rule []Column

// Column is what is left out about one column.
type Column struct {
	name string
	// rare is labels whose mention gives a small group away.
	rare []string
	// low and high bound the values that may be shown, and extremes lists those beyond them.
	low, high float64
	extremes  []float64
	isOutcome bool
}

// For makes the rule for a result, which is also given as JSON. Without data there are no counts, so
// every category is taken to be rare.
func For(data *table.Table, summary *analysis.Summary, result []byte) Rule {
	var rule Rule
	if data == nil {
		for _, category := range summary.Categories {
			rule = append(rule, Column{name: category.Name, rare: append(slices.Clone(category.Levels), intercept)})
		}
		return rule
	}
	mentioned, counted := stringsIn(result), func(int) bool { return true }
	if i := slices.Index(data.Names(), summary.Outcome); i >= 0 {
		counted = func(row int) bool { return !data.Columns[i].Missing(row) }
	}
	for _, source := range data.Columns {
		c := Column{name: source.Name, isOutcome: source.Name == summary.Outcome}
		var levels []string
		if i := slices.IndexFunc(summary.Categories, func(c analysis.Category) bool { return c.Name == source.Name }); i >= 0 {
			levels = summary.Categories[i].Levels
		}
		if source.Labelled() || levels != nil {
			c.findRare(source, data.Rows(), counted, levels, mentioned)
		} else {
			c.findExtremes(source.Numbers, counted)
		}
		if len(c.rare)+len(c.extremes) > 0 {
			rule = append(rule, c)
		}
	}
	return rule
}

const intercept = "Intercept"

func (c *Column) findRare(source *table.Column, rows int, counted func(int) bool, levels []string, mentioned map[string]bool) {
	counts := map[string]int{}
	for row := range rows {
		if !source.Missing(row) && counted(row) {
			counts[source.Label(row)]++
		}
	}
	for label, n := range counts {
		if n < LeastRows && (mentioned[label] || mentioned[c.name+label]) {
			c.rare = append(c.rare, label)
		}
	}
	// A model measures the other levels from the first, so if that is rare they all give it away.
	if len(levels) > 0 && slices.Contains(c.rare, levels[0]) {
		c.rare = slices.Concat(c.rare, levels, []string{intercept})
	}
}

func (c *Column) findExtremes(numbers []float64, counted func(int) bool) {
	var values []float64
	for row, x := range numbers {
		if !math.IsNaN(x) && counted(row) {
			values = append(values, x)
		}
	}
	slices.Sort(values)
	c.low, c.high = math.Inf(1), math.Inf(-1)
	if n := len(values); n >= LeastRows {
		c.low, c.high = values[LeastRows-1], values[n-LeastRows]
	}
	c.extremes = slices.Clone(slices.DeleteFunc(values, func(x float64) bool { return x >= c.low && x <= c.high }))
}

// stringsIn gives every string of a JSON text, and the keys of its objects.
func stringsIn(text []byte) map[string]bool {
	found := map[string]bool{}
	decoder := json.NewDecoder(bytes.NewReader(text))
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		if s, ok := token.(string); ok {
			found[s] = true
		}
	}
	return found
}

// Bounds gives the range that may be drawn along an axis, if that measures a column which has extremes.
func (r Rule) Bounds(axis string) (low, high float64, found bool) {
	low, high = math.Inf(-1), math.Inf(1)
	axis = strings.TrimPrefix(strings.TrimPrefix(axis, "Observed "), "Predicted ")
	for _, c := range r {
		if len(c.extremes) > 0 && (axis == c.name || axis == `"`+c.name+`"` || strings.HasPrefix(axis, c.name+" (")) {
			low, high, found = max(low, c.low), min(high, c.high), true
		}
	}
	return low, high, found
}

// NamesRare reports whether text names a rare category. A short label, such as 3 or B, counts only
// where its column is named too, in the text or in its heading.
func (r Rule) NamesRare(text, heading string) bool {
	for _, c := range r {
		columnNamed := hasWord(text, c.name) || hasWord(heading, c.name)
		for _, label := range c.rare {
			_, notNumber := strconv.ParseFloat(label, 64)
			short := notNumber == nil || utf8.RuneCountInString(label) < 3
			if (columnNamed || !short) && hasWord(text, label) || hasWord(text, c.name+label) {
				return true
			}
		}
	}
	return false
}

// hasWord reports whether word occurs in text, and not as part of a longer word or number.
func hasWord(text, word string) bool {
	joins := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' }
	for from := 0; word != ""; {
		i := strings.Index(text[from:], word)
		if i < 0 {
			break
		}
		start, end := from+i, from+i+len(word)
		before, _ := utf8.DecodeLastRuneInString(text[:start])
		after, _ := utf8.DecodeRuneInString(text[end:])
		inDecimal := before == '.' && unicode.IsDigit(rune(word[0])) || after == '.' && end+1 < len(text) && unicode.IsDigit(rune(text[end+1]))
		if !joins(before) && !joins(after) && !inDecimal {
			return true
		}
		from = start + 1
	}
	return false
}

// Mask stands in for a number that is left out.
const Mask = "(left out)"

var number = regexp.MustCompile(`[-−]?\b\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?\b%?`)

// MaskExtremes replaces each number in text that is an extreme value of a column which the text or its
// heading names. A large value of the outcome is replaced even without its name.
func (r Rule) MaskExtremes(text, heading string) string {
	return number.ReplaceAllStringFunc(text, func(written string) string {
		plain := strings.NewReplacer(",", "", "−", "-").Replace(written)
		x, err := strconv.ParseFloat(plain, 64)
		if err != nil { // a percentage
			return written
		}
		mantissa, _, _ := strings.Cut(plain, "e")
		digits := len(strings.Trim(strings.NewReplacer("-", "", ".", "").Replace(mantissa), "0"))
		for _, c := range r {
			if c.isExtreme(x, digits) && (c.isOutcome && digits >= 4 || hasWord(text, c.name) || hasWord(heading, c.name)) {
				return Mask
			}
		}
		return written
	})
}

// isExtreme allows for rounding to three digits or more.
func (c Column) isExtreme(x float64, digits int) bool {
	return (x < c.low || x > c.high) && slices.ContainsFunc(c.extremes, func(extreme float64) bool {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(extreme, 'g', max(3, digits), 64), 64) // it was just formatted
		return x == extreme || x == rounded
	})
}

var sentenceEnd = regexp.MustCompile(`[.?!]\s+`)

// Prose gives text without the sentences that name a rare category, and with extreme values masked.
func (r Rule) Prose(text string) string {
	var kept strings.Builder
	for text != "" {
		end := len(text)
		if at := sentenceEnd.FindStringIndex(text); at != nil {
			end = at[1]
		}
		if sentence := text[:end]; !r.NamesRare(sentence, "") {
			kept.WriteString(r.MaskExtremes(sentence, ""))
		}
		text = text[end:]
	}
	return strings.TrimSpace(kept.String())
}

// Summary gives a copy of a summary with all of its words screened.
func (r Rule) Summary(whole *analysis.Summary) *analysis.Summary {
	s := *whole
	s.Verdict, s.Methods = r.Prose(s.Verdict), r.Prose(s.Methods)
	s.Notes, s.Headline = nil, nil
	for _, note := range whole.Notes {
		note.Message, _, _ = strings.Cut(note.Message, " One such key: ") // a join's example stands for one row
		switch screened := r.Prose(note.Message); {
		case !r.NamesRare(note.Message, ""):
			note.Message = screened
		case note.Warning: // a reader must still know that there was one
			note.Message = "A warning that names a small group is left out of this link. Ask its sender."
		default:
			continue
		}
		s.Notes = append(s.Notes, note)
	}
	for _, figure := range whole.Headline {
		if words := figure.Label + " " + figure.Text + " " + figure.Detail; !r.NamesRare(words, "") {
			figure.Text, figure.Detail = r.MaskExtremes(figure.Text, words), r.MaskExtremes(figure.Detail, words)
			s.Headline = append(s.Headline, figure)
		}
	}
	if s.Verdict != strings.TrimSpace(whole.Verdict) {
		s.Notes = append(s.Notes, report.Notef("left_out_of_link", "", "Part of this answer describes fewer than %d rows, so a shared link leaves it out.", LeastRows))
	}
	return &s
}
