package shaping

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	// listedLabels is how many of a column's values get a box of their own.
	listedLabels = 40
	// blankLabel stands in a box for no value, since an empty box means no change.
	blankLabel = "(blank)"
)

// labelCounts lists a column's values, the commonest first.
func labelCounts(c *table.Column) []table.LevelCount {
	if c == nil {
		return nil
	}
	c = c.AsCategory()
	counts := make([]table.LevelCount, len(c.Levels))
	for _, code := range c.Codes {
		if code >= 0 {
			counts[code].Label = c.Levels[code]
			counts[code].Count++
		}
	}
	counts = slices.DeleteFunc(counts, func(level table.LevelCount) bool { return level.Count == 0 })
	slices.SortStableFunc(counts, func(a, b table.LevelCount) int { return cmp.Compare(b.Count, a.Count) })
	return counts
}

func mapValues(column string, changes map[string]string) url.Values {
	encoded, _ := json.Marshal(changes) // a map of text always encodes
	return url.Values{"mapped": {column}, "map": {string(encoded)}, "old": {""}, "new": {""}}
}

func fillRecode(s shape.Step, v url.Values) {
	v.Set("column", s.Column)
	maps.Copy(v, mapValues(s.Column, s.Map))
}

// recoding gives the changes so far. The form carries them all as JSON, and a box for some.
func (e *editor) recoding() map[string]string {
	changes := map[string]string{}
	if e.values.Get("mapped") != e.values.Get("column") || json.Unmarshal([]byte(e.values.Get("map")), &changes) != nil || changes == nil {
		return map[string]string{}
	}
	for row, old := range e.values["old"] {
		switch to := strings.TrimSpace(e.at("new", row)); {
		case old == "":
		case to == "" || to == old:
			delete(changes, old)
		case to == blankLabel:
			changes[old] = ""
		default:
			changes[old] = to
		}
	}
	return changes
}

func readRecode(e *editor, s *shape.Step) string {
	if s.Column = e.values.Get("column"); s.Column == "" {
		return "Choose the column to recode."
	}
	s.Map = e.recoding()
	maps.Copy(e.values, mapValues(s.Column, s.Map))
	return unless(len(s.Map) > 0, "Give a new value for at least one of the old ones.")
}

func newValue(changes map[string]string, old string) string {
	if to, changed := changes[old]; changed {
		return cmp.Or(to, blankLabel)
	}
	return ""
}

// suggestion is some merges that one click makes.
type suggestion struct {
	label   string
	changes map[string]string
}

// suggestMerges offers to merge near spellings, and then rare labels. counts has the commonest first, and
// made is the changes so far.
func suggestMerges(counts []table.LevelCount, made map[string]string) []suggestion {
	const mostListed, mostMerged = 8, 5000
	counts = slices.DeleteFunc(slices.Clone(counts), func(level table.LevelCount) bool { _, done := made[level.Label]; return done })
	if len(counts) > mostMerged {
		return nil
	}
	var suggestions []suggestion
	near := nearSpellings(counts)
	for _, level := range counts {
		if to, found := near[level.Label]; found && len(suggestions) < mostListed {
			suggestions = append(suggestions, suggestion{"Merge “" + level.Label + "” into “" + to + "”", map[string]string{level.Label: to}})
		}
	}
	if len(near) > 1 {
		suggestions = append(suggestions, suggestion{"Merge all " + report.Count(len(near), "near spelling"), near})
	}
	rows, rare := 0, map[string]string{}
	for _, level := range counts {
		rows += level.Count
	}
	least, targets := max(5, rows/100), slices.Concat(slices.Collect(maps.Values(near)), slices.Collect(maps.Values(made)))
	for _, level := range counts {
		if _, misspelt := near[level.Label]; level.Count < least && !misspelt && !slices.Contains(targets, level.Label) {
			rare[level.Label] = "Other"
		}
	}
	if len(rare) > 1 && len(rare) < len(counts) {
		suggestions = append(suggestions, suggestion{"Merge the " + report.Count(len(rare), "value") + " with under " + report.Count(least, "row") + " into “Other”", rare})
	}
	return suggestions
}

// nearSpellings gives the label that each doubtful one probably means: one that differs only in case,
// accents and punctuation, one that is far commoner and a slip of the keys away, or the only one that an
// abbreviation such as "N." could stand for.
func nearSpellings(counts []table.LevelCount) map[string]string {
	const compared = 300 // a label can be merged only into one of the commonest
	keys := make([][]rune, len(counts))
	for i, level := range counts {
		keys[i] = spellingKey(level.Label)
	}
	near := map[string]string{}
	for i, level := range counts {
		var expansions []string
		for j, other := range counts[:min(len(counts), compared)] {
			if _, merged := near[other.Label]; merged || i == j || len(keys[i]) == 0 {
				continue
			}
			if j < i && (slices.Equal(keys[i], keys[j]) || other.Count >= 3*level.Count && oneSlipApart(keys[i], keys[j])) {
				expansions = []string{other.Label}
				break
			}
			if strings.HasSuffix(level.Label, ".") && len(keys[j]) > len(keys[i]) && slices.Equal(keys[i], keys[j][:len(keys[i])]) {
				expansions = append(expansions, other.Label)
			}
		}
		if len(expansions) == 1 {
			near[level.Label] = expansions[0]
		}
	}
	return near
}

// spellingKey keeps what tells labels apart. Signs count, as in A+ and A-, and so does a decimal point.
func spellingKey(label string) []rune {
	hasDigit := strings.ContainsFunc(label, unicode.IsDigit)
	return slices.DeleteFunc([]rune(strings.ToLower(norm.NFD.String(label))), func(r rune) bool {
		accent := r >= 0x300 && r <= 0x36f
		return accent || unicode.IsSpace(r) || !hasDigit && (strings.ContainsRune(".,'’_", r) || r == '-' && !strings.HasSuffix(label, "-"))
	})
}

// oneSlipApart allows one letter to be added, left out, changed or swapped with the next, in words of five
// or more.
func oneSlipApart(a, b []rune) bool {
	if min(len(a), len(b)) < 5 {
		return false
	}
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return (swapped || len(a) <= 1 && len(b) <= 1) && !slices.ContainsFunc(slices.Concat(a, b), func(r rune) bool { return !unicode.IsLetter(r) })
}

func (e *editor) applying(s suggestion) string {
	changes := e.recoding()
	maps.Copy(changes, s.changes)
	return setting(mapValues(e.values.Get("column"), changes))
}

// missingCodes lists values in the table that often stand for a missing one.
func (e *editor) missingCodes() []string {
	words := []string{"unknown", "none", "refused", "don't know", "not applicable", "no answer", "prefer not to say", "?", "-"}
	found := map[string]bool{}
	for _, c := range e.before.Columns {
		if ticked := e.values["columns"]; len(ticked) > 0 && !slices.Contains(ticked, c.Name) {
			continue
		}
		for _, code := range []float64{-99, -999, -9999, 999, 9999, 99999} {
			if slices.Contains(c.Numbers, code) {
				found[table.FormatNumber(code)] = true
			}
		}
		for _, level := range c.Levels[:min(len(c.Levels), 1000)] {
			if slices.Contains(words, strings.ToLower(level)) {
				found[level] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(found)), func(code string) bool { return slices.Contains(e.lines("values"), code) })
}

// likelyMark gives the first of the usual marks that a column has.
func likelyMark(c *table.Column) string {
	for _, mark := range []string{";", "|", ",", "/", "-", " "} {
		if c != nil && slices.ContainsFunc(c.Levels, func(level string) bool { return strings.Contains(level, mark) }) {
			return strings.Replace(mark, " ", space, 1)
		}
	}
	return ","
}

func fillScale(s shape.Step, v url.Values) {
	v["columns"], v["reversed"], v["answer"] = s.Columns, s.Reversed, s.Levels
	v.Set("name", s.Column)
}

// usualAnswers has English answers to survey questions, each set from lowest to highest.
var usualAnswers = []string{
	"strongly disagree", "disagree", "somewhat disagree", "very dissatisfied", "dissatisfied", "somewhat dissatisfied",
	"very unlikely", "unlikely", "never", "rarely", "very poor", "poor", "very low", "low", "no",
	"neutral", "neither agree nor disagree", "undecided", "sometimes", "fair", "medium", "maybe",
	"somewhat agree", "agree", "strongly agree", "somewhat satisfied", "satisfied", "very satisfied",
	"likely", "very likely", "often", "always", "good", "very good", "excellent", "high", "very high", "yes",
}

// answers lists what the items hold, keeping the order that was given so far. It is empty for items that are
// all numbers, unless some were listed.
func (e *editor) answers() []string {
	const most = 101
	var held []string
	labelled := false
	for _, name := range e.values["columns"] {
		if c := e.column(name); c != nil {
			labelled = labelled || c.Labelled()
			levels := c.AsCategory().Levels
			for _, level := range levels[:min(len(levels), most+1)] {
				if !slices.Contains(held, level) {
					held = append(held, level)
				}
			}
		}
	}
	given := e.values["answer"]
	if !slices.ContainsFunc(held, func(answer string) bool { return !slices.Contains(given, answer) }) && len(held) > 0 {
		return given
	}
	if !labelled {
		return nil
	}
	rank := func(answer string) int { return slices.Index(usualAnswers, strings.ToLower(answer)) }
	if !slices.ContainsFunc(held, func(answer string) bool { return rank(answer) < 0 }) {
		slices.SortStableFunc(held, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
	}
	return held[:min(len(held), most+1)]
}

func readScale(e *editor, s *shape.Step) string {
	e.values["answer"] = e.answers()
	s.Columns, s.Levels, s.Column = e.values["columns"], e.values["answer"], e.get("name")
	s.Reversed = slices.DeleteFunc(slices.Clone(e.values["reversed"]), func(name string) bool { return !slices.Contains(s.Columns, name) })
	if !e.values.Has("name") {
		e.values.Set("name", e.freeName("score"))
	}
	return unless(len(s.Columns) > 0, "Tick the questions that share their answers.")
}

// raising gives the action that moves an answer one place up.
func (e *editor) raising(i int) string {
	answers := slices.Clone(e.values["answer"])
	answers[i-1], answers[i] = answers[i], answers[i-1]
	return setting(url.Values{"answer": answers})
}
