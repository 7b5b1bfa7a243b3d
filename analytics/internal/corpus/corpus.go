// Package corpus turns free text into predictors. It splits documents into words and pairs of words, keeps
// their counts sparse, and learns from training rows a weight for each.
package corpus

import (
	"context"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/uax29/v2/words"
	"golang.org/x/text/unicode/norm"
)

const (
	// maxWords bounds the words read from one document.
	maxWords = 5000
	// maxWordBytes leaves out what is no word, such as an encoded attachment.
	maxWordBytes = 60
	// blankTerm is the one term of a missing document. No word has brackets.
	blankTerm = "(blank)"
)

// Corpus is some documents. It splits them when they are first needed, and learns nothing by doing so, so
// one corpus can serve every fold. It is safe for concurrent use.
type Corpus struct {
	texts []string

	splitting sync.Mutex
	index     *index

	fits memo
}

// New keeps texts, which must not change afterwards.
func New(texts []string) *Corpus { return &Corpus{texts: texts} }

// Holds reports whether the corpus was made from this very slice.
func (c *Corpus) Holds(texts []string) bool {
	return len(texts) == len(c.texts) && (len(texts) == 0 || &texts[0] == &c.texts[0])
}

// index numbers the terms, and lists each document's. The last document stands for a missing one.
type index struct {
	words map[string]int32
	pairs map[[2]int32]int32
	// spelling has each word, and parts each pair, by the term's number.
	spelling map[int32]string
	parts    [][2]int32

	// Document d has terms[start[d]:start[d+1]], each so many times, up to 255.
	start  []int
	terms  []int32
	counts []uint8
}

func (c *Corpus) split(ctx context.Context) (*index, error) {
	c.splitting.Lock()
	defer c.splitting.Unlock()
	if c.index != nil {
		return c.index, nil
	}
	x := &index{words: map[string]int32{}, pairs: map[[2]int32]int32{}, spelling: map[int32]string{}, start: []int{0}}
	var lastAt []int // where each term was last listed, plus one
	count := func(term int32) {
		if int(term) == len(lastAt) {
			lastAt = append(lastAt, 0)
		}
		if at := lastAt[term]; at > x.start[len(x.start)-1] {
			x.counts[at-1] = min(254, x.counts[at-1]) + 1
			return
		}
		x.terms, x.counts = append(x.terms, term), append(x.counts, 1)
		lastAt[term] = len(x.terms)
	}
	for _, text := range c.texts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var previous int32
		eachWord(text, func(word string, follows bool) {
			term := x.word(word)
			if count(term); follows {
				count(x.pair(previous, term))
			}
			previous = term
		})
		x.start = append(x.start, len(x.terms))
	}
	count(x.word(blankTerm))
	x.start = append(x.start, len(x.terms))
	c.index = x
	return x, nil
}

func (x *index) word(word string) int32 {
	term, known := x.words[word]
	if !known {
		term, word = int32(len(x.parts)), strings.Clone(word)
		x.words[word], x.spelling[term] = term, word
		x.parts = append(x.parts, [2]int32{})
	}
	return term
}

func (x *index) pair(first, second int32) int32 {
	key := [2]int32{first, second}
	term, known := x.pairs[key]
	if !known {
		term = int32(len(x.parts))
		x.pairs[key] = term
		x.parts = append(x.parts, key)
	}
	return term
}

// name writes a pair as its two words with a space between them.
func (x *index) name(term int32) string {
	if word, isWord := x.spelling[term]; isWord {
		return word
	}
	return x.spelling[x.parts[term][0]] + " " + x.spelling[x.parts[term][1]]
}

// find is the inverse of name.
func (x *index) find(name string) (term int32, known bool) {
	first, second, isPair := strings.Cut(name, " ")
	if term, known = x.words[first]; !known || !isPair {
		return term, known
	}
	other, known := x.words[second]
	if !known {
		return 0, false
	}
	term, known = x.pairs[[2]int32{term, other}]
	return term, known
}

// document reads a feature's value, which is NaN for a missing text.
func (x *index) document(value float64) int {
	blank := len(x.start) - 2
	if value >= 0 && value < float64(blank) {
		return int(value)
	}
	return blank
}

// eachWord visits the words of a text, in lower case, by the rules of Unicode's UAX #29. In scripts without
// spaces those give single characters, whose pairs then do the work of words. follows is false after
// punctuation, so that a pair does not span two clauses. Emoji and the marks ! and ? count as words.
func eachWord(text string, visit func(word string, follows bool)) {
	text = strings.ReplaceAll(strings.ToLower(norm.NFKC.String(text)), "’", "'")
	tokens, follows := words.FromString(text), false
	for seen := 0; seen < maxWords && tokens.Next(); {
		token := tokens.Value()
		switch first, _ := utf8.DecodeRuneInString(token); {
		case first == ' ', first == '-':
		case len(token) <= maxWordBytes && (unicode.IsLetter(first) || unicode.IsNumber(first) || unicode.Is(unicode.So, first) || first == '!' || first == '?'):
			visit(token, follows)
			follows = true
			seen++
		default:
			follows = false
		}
	}
}

// IsProse reports whether some texts average three words or more, which tells comments from names and codes.
func IsProse(texts []string) bool {
	const sample, least = 200, 3
	texts = texts[:min(len(texts), sample)]
	total := 0
	for _, text := range texts {
		eachWord(text, func(word string, _ bool) {
			if strings.ContainsFunc(word, unicode.IsLetter) && !strings.ContainsFunc(word, unicode.IsDigit) {
				total++
			}
		})
	}
	return len(texts) > 0 && total >= least*len(texts)
}
