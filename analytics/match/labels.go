package match

import (
	"slices"
	"strings"
	"unicode"
)

// Words that tell which group a label names. A control word outranks a treated one, as in "No treatment".
var (
	controlWords = []string{
		"no", "not", "non", "none", "never", "without", "false", "control", "controls", "ctrl", "placebo", "sham", "untreated",
		"unexposed", "usual", "standard", "comparison", "comparator", "waitlist", "waiting", "wait", "tau", "holdout",
	}
	treatedWords = []string{"treated", "treatment", "yes", "true", "intervention", "exposed", "active", "experimental"}
	// abbreviations are control and treated labels that say so only as a pair: N may also be north.
	abbreviations = [][2]string{{"n", "y"}, {"f", "t"}, {"c", "t"}, {"off", "on"}, {"-", "+"}}
)

// TreatedLevel finds the level that the labels mark as the treated group, as "Usual care" marks the
// other of two.
func TreatedLevel(levels []string) (level int, found bool) {
	scores := make([]int, len(levels))
	for i := range levels {
		scores[i] = treatedScore(levels, i)
	}
	best := slices.Max(scores)
	level = slices.Index(scores, best)
	return level, !slices.Contains(scores[level+1:], best) && (len(levels) == 2 || best > 0)
}

// treatedScore is positive for a label of the treated, negative for one of controls, and otherwise 0.
func treatedScore(levels []string, i int) int {
	label := strings.ToLower(strings.TrimSpace(levels[i]))
	words := strings.FieldsFunc(label, func(r rune) bool { return !unicode.IsLetter(r) })
	has := func(known []string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(known, word) })
	}
	negatesAnother := slices.ContainsFunc(levels, func(other string) bool {
		other = strings.ToLower(strings.TrimSpace(other))
		return label == "un"+other || label == "non"+other || label == "in"+other || slices.Contains(abbreviations, [2]string{label, other})
	})
	switch {
	case label == "0" || negatesAnother || has(controlWords):
		return -1
	case has(treatedWords), label == "1" && len(levels) == 2 && levels[1-i] != "2":
		return 1
	}
	return 0
}
