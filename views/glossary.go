package views

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// Each line is a term, its other spellings parted by "|", and one sentence.
//
//go:embed glossary.tsv
var glossaryFile string

// Entry is a technical term and its meaning.
type Entry struct{ Term, Meaning string }

type glossary struct {
	entries  []Entry
	meanings map[string]string // by lower-case spelling
	pattern  *regexp.Regexp
}

var loadGlossary = sync.OnceValue(func() glossary {
	g := glossary{meanings: map[string]string{}}
	var spellings []string
	for line := range strings.Lines(glossaryFile) {
		cells := strings.Split(strings.TrimSpace(line), "\t")
		g.entries = append(g.entries, Entry{cells[0], cells[2]})
		for spelling := range strings.SplitSeq(strings.ToLower(cells[0]+"|"+cells[1]), "|") {
			if spelling != "" {
				g.meanings[spelling] = cells[2]
				spellings = append(spellings, regexp.QuoteMeta(spelling))
			}
		}
	}
	g.pattern = regexp.MustCompile("(?i)" + strings.Join(spellings, "|"))
	g.pattern.Longest()
	return g
})

// Glossary lists every term in alphabetical order.
func Glossary() []Entry { return slices.Clone(loadGlossary().entries) }

// phrase is a stretch of text. It has a meaning if it is a term.
type phrase struct{ text, meaning string }

// phrases cuts text around the first whole-word use of each term.
func phrases(text string) []phrase {
	g := loadGlossary()
	var out []phrase
	done := 0
	for _, at := range g.pattern.FindAllStringIndex(text, -1) {
		before, _ := utf8.DecodeLastRuneInString(text[:at[0]])
		after, _ := utf8.DecodeRuneInString(text[at[1]:])
		term := text[at[0]:at[1]]
		meaning := g.meanings[strings.ToLower(term)]
		if inWord(before) || inWord(after) || slices.ContainsFunc(out, func(p phrase) bool { return p.meaning == meaning }) {
			continue
		}
		out = append(out, phrase{text: text[done:at[0]]}, phrase{term, meaning})
		done = at[1]
	}
	return append(out, phrase{text: text[done:]})
}

func inWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' }
