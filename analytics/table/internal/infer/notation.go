package infer

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// This file reads numbers that are written with more than digits: times, units and flags.

// The units that are not a word from the cells.
const (
	Percent = "%"
	// Clock is the unit of times such as 7:30 and 7:30:15. Each is a number of its first field.
	Clock = "h:mm"
	// Stopwatch is the unit of times that are known to be minutes and seconds. Each is in minutes.
	Stopwatch = "m:ss"
)

// Notation is a column's cells as plain numbers, and what was taken off them.
type Notation struct {
	Texts []string
	Unit  string
	Note  report.Note
}

// FindNotation gives nil unless the column holds times, or numbers with a unit or flags. asked is
// set where the column was chosen to be numbers, so that less evidence will do.
func FindNotation(name string, c *scan.Column, e *Evidence, asked bool) *Notation {
	numbers := max(e.point, e.comma)
	if numbers == e.present || e.Kind() == Dates {
		return nil
	}
	n := findTimes(name, c, e, asked)
	if n == nil {
		n = findSuffixes(name, c, e, asked)
	}
	if n != nil {
		n.Note = offerLabels(n.Note)
	}
	return n
}

// times is what a column's times show about their unit.
type times struct {
	example cell.Cell // the first with several fields
	// Whether any is known to be in hours, any in minutes, and any does not say.
	hours, minutes, unstated bool
	// The greatest of those that do not say, and of those in hours.
	longestUnstated, longestHours float64
	// notRatios is set by a time that cannot be a dilution, as 1:10 and 1:20 can.
	notRatios bool
}

func (t *times) add(text cell.Cell, d cell.Duration) {
	if t.example.Text == "" && text.IsCompound() {
		t.example = text
	}
	t.notRatios = t.notRatios || d.Hours || d.Minutes || !strings.HasPrefix(text.Text, "1:") || !strings.HasSuffix(text.Text, "0")
	switch {
	case d.Hours:
		t.hours, t.longestHours = true, max(t.longestHours, d.Value)
	case d.Minutes:
		t.minutes = true
	default:
		t.unstated, t.longestUnstated = true, max(t.longestUnstated, d.Value)
	}
}

// unit is a guess where times of two fields and of three are mixed. Race times and lengths of videos
// leave out the hours below one, so that 59:30 comes before 1:02:10.
func (t *times) unit() (unit string, guessed bool) {
	guessed = t.hours && t.unstated && !t.minutes
	longest := t.longestUnstated
	if t.minutes || guessed && longest < 60 && (longest > 24 || t.longestHours < 5 && longest > 2*t.longestHours) {
		return Stopwatch, guessed
	}
	return Clock, guessed
}

func findTimes(name string, c *scan.Column, e *Evidence, asked bool) *Notation {
	var found times
	others, unreadable := 0, 0
	for i, raw := range c.Texts {
		text := cell.New(raw)
		if text.Missingness() != cell.Present {
			continue
		}
		if d, ok := text.Duration(); ok {
			found.add(text, d)
			continue
		}
		others, unreadable = others+c.Counts[i], unreadable+1
		if !asked && !e.mostly(e.present-others) || unreadable > mostSuffixes && found.example.Text == "" {
			return nil
		}
	}
	if found.example.Text == "" || !found.notRatios && !asked {
		return nil
	}
	unit, guessed := found.unit()
	n := &Notation{Unit: unit, Texts: slices.Clone(c.Texts)}
	for i, raw := range c.Texts {
		if x, ok := ReadTime(cell.New(raw), unit); ok {
			n.Texts[i] = string(cell.AppendBinary(nil, x))
		}
	}
	words := "hours"
	if unit == Stopwatch {
		words = "minutes"
	} else if !found.hours {
		words = "hours (or of minutes, if they are minutes and seconds)"
	}
	x, _ := ReadTime(found.example, unit)
	n.Note = report.Notef("times", name, "The times of %s were read as numbers of %s: %s is %.4g.", cell.Quote(name), words, cell.Quote(found.example.Text), x)
	if n.Note.Warning = guessed; guessed {
		n.Note.Message += " Some have two parts and others three, so check that each was read as it is meant."
	}
	return n
}

// ReadTime reads a time or a duration as a number of the unit Clock or Stopwatch.
func ReadTime(text cell.Cell, unit string) (x float64, ok bool) {
	d, ok := text.Duration()
	if d.Hours && unit == Stopwatch {
		return math.Round(d.Value*3_600_000) / 60_000, ok
	} else if d.Minutes && unit != Stopwatch {
		return d.Value / 60, ok
	}
	return d.Value, ok
}

// mostSuffixes is how many different words may follow a column's numbers before they are given up on.
const mostSuffixes = 40

// suffixUse is how a column uses one suffix, in any of its spellings.
type suffixUse struct {
	cell.Suffix
	rows, distinct int
	example        string
}

func findSuffixes(name string, c *scan.Column, e *Evidence, asked bool) *Notation {
	uses := countSuffixes(c, e, asked)
	if len(uses) == 0 {
		return nil
	}
	bare, flagged := max(e.point, e.comma), 0
	for _, use := range uses {
		if use.IsFlag() {
			flagged += use.rows
		}
	}
	commonest := slices.MaxFunc(uses, func(a, b *suffixUse) int { return a.rows - b.rows })
	// A few "6 months" among bare ages are not in the unit of the rest.
	isUnit := commonest.rows >= bare && !commonest.Multiplies() &&
		(asked || e.mostly(bare+commonest.rows) && (commonest.IsUnit() || commonest.Spaced && commonest.distinct > fewValues))
	quoted := cell.Quote(name)
	switch {
	case isUnit && (commonest.IsUnit() || !commonest.IsFlag()):
		key := cell.UnitKey(commonest.Text)
		return &Notation{
			Texts: withoutSuffix(c.Texts, func(s cell.Suffix) bool { return cell.UnitKey(s.Text) == key }), Unit: commonest.Text,
			Note: report.Notef("unit_removed", name, "Cells of %s such as %s were read as numbers of %s.", quoted, cell.Quote(commonest.example), cell.Quote(commonest.Text)),
		}
	case flagged > 0 && (asked || e.mostly(bare+flagged) && (bare > 0 || !slices.ContainsFunc(uses, (*suffixUse).IsUnit))):
		first := uses[slices.IndexFunc(uses, (*suffixUse).IsFlag)]
		return &Notation{
			Texts: withoutSuffix(c.Texts, cell.Suffix.IsFlag),
			Note: report.Notef("flags_removed", name, "In %s, a flag follows the number in %s, as in %s. The numbers were read without their flags.",
				quoted, report.Count(flagged, "row"), cell.Quote(first.example)),
		}
	}
	return nil
}

// countSuffixes gives nil as soon as too many cells prove not to be numbers at all.
func countSuffixes(c *scan.Column, e *Evidence, asked bool) (uses []*suffixUse) {
	byKey := make(map[string]*suffixUse)
	others, unreadable := 0, 0
	for i, raw := range c.Texts {
		text := cell.New(raw)
		if text.Missingness() != cell.Present || text.IsNumber() {
			continue
		}
		_, suffix, ok := text.Quantity()
		if !ok {
			others, unreadable = others+c.Counts[i], unreadable+1
			if !asked && !e.mostly(e.present-others) || unreadable > mostSuffixes && uses == nil && e.distinctNumbers == 0 {
				return nil
			}
			continue
		}
		key := cell.UnitKey(suffix.Text)
		if byKey[key] == nil {
			if len(uses) == mostSuffixes {
				return nil
			}
			byKey[key] = &suffixUse{Suffix: suffix, example: text.Text}
			uses = append(uses, byKey[key])
		}
		byKey[key].rows += c.Counts[i]
		byKey[key].distinct++
	}
	return uses
}

func withoutSuffix(texts []string, removes func(cell.Suffix) bool) []string {
	texts = slices.Clone(texts)
	for i, raw := range texts {
		if figures, suffix, ok := cell.New(raw).Quantity(); ok && removes(suffix) {
			texts[i] = figures.Text
		}
	}
	return texts
}

func isFlagged(raw string) bool {
	_, suffix, ok := cell.New(raw).Quantity()
	return ok && suffix.IsFlag()
}
