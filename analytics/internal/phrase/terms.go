package phrase

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// mostLevels is how many levels of one category are named before they are only counted.
const mostLevels = 3

// Terms lists the terms of a model in words.
func Terms(categories analysis.Categories, terms []string, most int) string {
	categoryOf, counts := map[string]string{}, map[string]int{}
	for _, c := range categories {
		for _, level := range c.Levels {
			categoryOf[c.Name+level] = c.Name
		}
	}
	for _, term := range terms {
		counts[categoryOf[term]]++
	}
	var set []string
	counted := map[string]bool{}
	for _, term := range terms {
		switch name := categoryOf[term]; {
		case name == "" || counts[name] <= mostLevels:
			set = append(set, Name(categories.Label(term)))
		case !counted[name]:
			counted[name] = true
			set = append(set, report.Count(counts[name], "level")+" of "+Name(name))
		}
	}
	return List(set, most)
}

// SpellLevels puts into words the terms such as urbanY in notes from learners and steps, which know
// a term only by that name.
func SpellLevels(categories analysis.Categories, notes []report.Note) []report.Note {
	notes = slices.Clone(notes)
	for i, note := range notes {
		var spelt strings.Builder
		for text := note.Message; text != ""; {
			if term := leadingTerm(categories, text); term != "" {
				spelt.WriteString(Name(categories.Label(term)))
				text = text[len(term):]
			}
			word := strings.SplitAfterN(text, " ", 2)[0]
			spelt.WriteString(word)
			text = text[len(word):]
		}
		notes[i].Message = spelt.String()
	}
	return notes
}

// leadingTerm gives the longest level's term that text starts with. A name of a letter or two is passed
// over, since with a level it may spell an ordinary word.
func leadingTerm(categories analysis.Categories, text string) (term string) {
	for _, c := range categories {
		rest, ours := strings.CutPrefix(text, c.Name)
		if !ours || len(c.Name) < 3 {
			continue
		}
		for _, level := range c.Levels {
			after, starts := strings.CutPrefix(rest, level)
			if starts && (after == "" || strings.ContainsAny(after[:1], " ,.")) && len(c.Name+level) > len(term) {
				term = c.Name + level
			}
		}
	}
	return term
}
