package form

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics"
)

// The lists of columns edit the formula's text, so that whatever was typed by hand survives them.
// That takes only its outermost structure; the analysis does the real parsing.

// cut splits text before each of the marks that lie outside brackets and backticks.
func cut(text, marks string) []string {
	var pieces []string
	start, depth, quoted := 0, 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '`':
			quoted = !quoted
		case quoted:
		case c == '(':
			depth++
		case c == ')':
			depth--
		case depth == 0 && strings.IndexByte(marks, c) >= 0:
			pieces, start = append(pieces, text[start:i]), i
		}
	}
	return append(pieces, text[start:])
}

// parts gives a formula's left side, then each part of its right side between bars.
func parts(formula string) []string {
	pieces := cut(formula, "~|")
	for i, piece := range pieces {
		if i > 0 {
			piece = piece[1:]
		}
		pieces[i] = canonical(piece)
	}
	return pieces
}

func joinParts(pieces []string) string {
	return strings.TrimSpace(pieces[0] + " ~ " + strings.Join(pieces[1:], " | "))
}

// canonical drops spaces around a term, and backticks that a plain name does not need.
func canonical(term string) string {
	term = strings.TrimSpace(term)
	if bare := strings.Trim(term, "`"); len(bare) == len(term)-2 && bare != "" && analytics.QuoteName(bare) == bare {
		return bare
	}
	return term
}

// terms is one part of a formula: what it adds, "." among them, and what it then takes away.
type terms struct{ added, removed []string }

func parseTerms(part string) terms {
	var t terms
	for _, piece := range cut(part, "+-") {
		rest, minus := strings.CutPrefix(piece, "-")
		switch term := canonical(strings.TrimPrefix(rest, "+")); {
		case term == "":
		case minus:
			t.added, t.removed = without(t.added, term), append(t.removed, term)
		case term == "1":
			t.removed = without(t.removed, term)
		default:
			t.added, t.removed = append(without(t.added, term), term), without(t.removed, term)
		}
	}
	return t
}

func without(list []string, term string) []string {
	return slices.DeleteFunc(list, func(other string) bool { return other == term })
}

// has reports whether a term is in. dotted says whether "." stands for it.
func (t terms) has(term string, dotted bool) bool {
	return slices.Contains(t.added, term) || (dotted && slices.Contains(t.added, ".") && !slices.Contains(t.removed, term))
}

// set puts a term in or leaves it out, by the smallest change.
func (t *terms) set(term string, dotted, in bool) {
	t.added, t.removed = without(t.added, term), without(t.removed, term)
	switch covered := t.has(term, dotted); {
	case in && !covered:
		t.added = append(t.added, term)
	case covered && !in:
		t.removed = append(t.removed, term)
	}
}

func (t terms) String() string {
	added := strings.Join(t.added, " + ")
	if added == "" {
		added = "1"
	}
	return strings.Join(append([]string{added}, t.removed...), " - ")
}
