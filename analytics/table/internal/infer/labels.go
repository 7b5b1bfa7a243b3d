package infer

import (
	"math"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// Labelling is the distinct labels of a column, in order of appearance.
type Labelling struct {
	Levels []string
	// Of gives the level of each of the column's texts, or -1 for a missing value.
	Of     []int32
	Notes  []report.Note
	counts []int
	// missingWords is the labels that were taken for missing values.
	missingWords []string
}

// ReadLabels cleans a column's texts and finds its missing values. A label in wanted is never a missing value.
func ReadLabels(name string, c *scan.Column, wanted []string) *Labelling {
	l := &Labelling{Of: make([]int32, len(c.Texts)), Levels: make([]string, 0, len(c.Texts)), counts: make([]int, 0, len(c.Texts))}
	var index map[string]int32 // needed only if cleaning can make two texts equal
	if !alikeInPadding(c.Texts) {
		index = make(map[string]int32, len(c.Texts))
	}
	var missingWords, kept examples
	for i, raw := range c.Texts {
		text := cell.New(raw)
		quote := func() string { return cell.Quote(text.Text) }
		switch missing := text.Missingness(); {
		case missing == cell.Present, missing != cell.Blank && slices.Contains(wanted, text.Text):
		case missing == cell.Blank:
			l.Of[i] = -1
			continue
		case meansMissing(text, c.Texts):
			missingWords.add(c.Counts[i], quote)
			if !slices.Contains(l.missingWords, text.Text) {
				l.missingWords = append(l.missingWords, text.Text)
			}
			l.Of[i] = -1
			continue
		default:
			kept.add(c.Counts[i], quote)
		}
		level, known := index[text.Text]
		if !known {
			level = int32(len(l.Levels))
			if l.Levels, l.counts = append(l.Levels, text.Text), append(l.counts, 0); index != nil {
				index[text.Text] = level
			}
		}
		l.Of[i] = level
		l.counts[level] += c.Counts[i]
	}
	if missingWords.rows > 0 {
		note := missingWordsNote(name, &missingWords)
		// Programs write NA and null for nothing else, but people answer N/A and mean it.
		note.Warning = slices.ContainsFunc(l.missingWords, func(word string) bool { return strings.EqualFold(word, "n/a") })
		l.Notes = append(l.Notes, offerLevels(note, "Keep as a label", wanted, l.missingWords))
	}
	if kept.rows > 0 {
		l.Notes = append(l.Notes, report.Notef("kept_labels", name, "In %s, %s was taken for a real label and not a missing value, in %s.",
			cell.Quote(name), &kept, report.Count(kept.rows, "row")))
	}
	return l
}

// alikeInPadding reports whether cleaning takes nothing off the texts, or the same mark off each.
func alikeInPadding(texts []string) bool {
	mark, first := "", true
	for _, raw := range texts {
		text := cell.New(raw).Text
		if text == "" {
			continue
		}
		if first {
			mark, first = strings.TrimSuffix(raw, text), false
		}
		if rest, marked := strings.CutPrefix(raw, mark); !marked || rest != text {
			return false
		}
	}
	return true
}

// meansMissing decides from the column's other labels whether a word such as NA means a missing value.
func meansMissing(word cell.Cell, column []string) bool {
	switch {
	case word.Literal && word.Text != "None":
		return false
	case word.Text == "NA":
		return !mostOthers(column, isRegion)
	case word.Text == "-" || word.Text == "--":
		return !slices.ContainsFunc(column[:min(len(column), 50)], func(raw string) bool { return cell.New(raw).Text == "+" })
	case word.Text == "None": // as Python writes a missing flag
		return mostOthers(column, func(s string) bool { return s == "True" || s == "False" })
	}
	return word.Missingness() == cell.Usually
}

// mostOthers reports whether four in five of a column's first ordinary labels pass a test.
func mostOthers(column []string, test func(string) bool) bool {
	others, passed := 0, 0
	for _, raw := range column[:min(len(column), 300)] {
		if text := cell.New(raw); text.Missingness() == cell.Present {
			if others++; test(text.Text) {
				passed++
			}
		}
	}
	return passed > 0 && 5*passed >= 4*others
}

// isRegion recognises the codes among which NA is Namibia or North America.
func isRegion(label string) bool {
	if slices.Contains(strings.Fields("EU AN OC AP UK EMEA APAC APJ LATAM LAC MEA MENA ANZ ROW ASIA"), label) {
		return true
	}
	region, err := language.ParseRegion(label)
	return err == nil && len(label) == 2 && label == strings.ToUpper(label) && region.IsCountry()
}

// IsText tells identifiers and free text from a category: nearly every row has its own.
func (l *Labelling) IsText() bool {
	rows, bytes := 0, 0
	for level, n := range l.counts {
		rows, bytes = rows+n, bytes+len(l.Levels[level])
	}
	n := len(l.Levels)
	return (n >= 20 && 10*n > 9*rows) || (n >= 5 && 2*n > rows && bytes > 60*n)
}

// Merge joins the labels that differ only by case or spacing, under the commonest spelling. A
// label in wanted keeps its own spelling, and stays apart from the others in wanted.
func (l *Labelling) Merge(name string, wanted []string) {
	rank := slices.Clone(l.counts)
	isWanted := make(map[string]bool, len(wanted))
	for _, label := range wanted {
		isWanted[label] = true
	}
	keys, best := make([]string, len(l.Levels)), make(map[string]int, len(l.Levels))
	for i, label := range l.Levels {
		if keys[i] = cell.Fold(label); isWanted[label] {
			rank[i] += 1 << 40
		}
		if b, seen := best[keys[i]]; !seen || rank[i] > rank[b] {
			best[keys[i]] = i
		}
	}
	var merged examples
	var levels, spellings []string
	apart := l.caseMatters(keys)
	moved := make([]int32, len(l.Levels))
	stays := func(i int) bool { return best[keys[i]] == i || isWanted[l.Levels[i]] || apart[keys[i]] }
	for i, label := range l.Levels {
		if stays(i) {
			moved[i], levels = int32(len(levels)), append(levels, label)
		}
	}
	for i, label := range l.Levels {
		if into := best[keys[i]]; !stays(i) {
			moved[i], spellings = moved[into], append(spellings, l.Levels[into], label)
			merged.add(l.counts[i], func() string { return cell.Quote(label) + " into " + cell.Quote(l.Levels[into]) })
		}
	}
	for i, level := range l.Of {
		if level >= 0 {
			l.Of[i] = moved[level]
		}
	}
	if l.Levels, l.counts = levels, nil; merged.rows > 0 {
		note := report.Notef("merged_labels", name, "In %s, labels that differ only by case or spacing were merged in %s: %s.",
			cell.Quote(name), report.Count(merged.rows, "row"), &merged).Warn()
		l.Notes = append(l.Notes, offerLevels(note, "Keep them apart", wanted, spellings))
	}
}

// caseMatters finds the groups of labels, by their folded key, in which case is no accident of
// typing: genotypes (AA, Aa, aa), and short codes that are common in both spellings (A and a, mW and MW).
func (l *Labelling) caseMatters(keys []string) map[string]bool {
	const longestCode, longestGenotype = 3, 12
	groups := make(map[string][]int)
	for i, key := range keys {
		if len(key) <= longestGenotype {
			groups[key] = append(groups[key], i)
		}
	}
	apart := make(map[string]bool)
	for key, group := range groups {
		if len(group) < 2 {
			continue
		}
		rows, rarest, irregular := 0, math.MaxInt, false
		for _, i := range group {
			label := l.Levels[i]
			rows, rarest = rows+l.counts[i], min(rarest, l.counts[i])
			irregular = irregular || label != strings.ToUpper(label) && label[1:] != strings.ToLower(label[1:])
		}
		common := rarest >= 3 && 4*rarest >= rows
		letter := len(key) == 1 && !strings.ContainsAny(key, "ynjtfmwx") // those stand for yes, no, true, a sex or a tick
		apart[key] = isGenotype(key) || common && len(key) <= longestCode && (letter || irregular)
	}
	return apart
}

// isGenotype recognises pairs of one letter, as in aa and aabb.
func isGenotype(key string) bool {
	for i := 0; i < len(key); i += 2 {
		if i+1 == len(key) || key[i] != key[i+1] || key[i] < 'a' || key[i] > 'z' {
			return false
		}
	}
	return true
}
