package formula

import (
	"cmp"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

// This file takes a formula with groups apart, as text. Each piece is then parsed as a formula of its own.

// GroupTerm is one grouping of the rows, with the terms that vary by it.
type GroupTerm struct {
	Varying string
	// Name is lme4's, such as "class:school". Columns are those whose combinations make the groups.
	Name    string
	Columns []string
	// Independent is set by "||".
	Independent bool
}

// Grouped is a formula with groups.
type Grouped struct {
	Outcome string
	// Failures is the second argument of cbind() on the left, and Offset the sum of the offset()s.
	Failures, Offset string
	// Fixed is the terms that all groups share, or "". Upper is what stands between two bars, or "1".
	Fixed, Upper string
	Terms        []GroupTerm
	// Bars is set for "y ~ varying | upper | group", and not for lme4's brackets.
	Bars bool
}

const example = "Write y ~ x + (1 + x | group), with a bracket for each grouping."

// HasGroups reports whether a formula has a bracket with a bar, as in y ~ x + (1 | person).
func HasGroups(text string) bool {
	sides := cut(text, "~")
	return slices.ContainsFunc(signedTerms(sides[len(sides)-1]), func(term string) bool {
		inside, ok := argumentsOf(strings.TrimLeft(term, "+- "), "")
		return ok && len(cut(inside, "|")) > 1
	})
}

// SplitGrouped reads lme4's "y ~ fixed + (varying | group) + …", or "y ~ varying | upper | group", or
// "y ~ varying | group", and adds further fixed effects. A group may be a/b, a:b or a + b. After
// bars, the terms vary by the first of a + b, and the others get a level each.
func SplitGrouped(text, fixed string) (*Grouped, error) {
	sides := cut(text, "~")
	if len(sides) != 2 || sides[0] == "" {
		return nil, fault.Fieldf("formula", "The formula needs an outcome, then one ~. %s", example)
	}
	g := &Grouped{Outcome: sides[0], Upper: "1"}
	if inside, ok := argumentsOf(g.Outcome, "cbind"); ok {
		counts := cut(inside, ",")
		if len(counts) != 2 || slices.Contains(counts, "") {
			return nil, fault.Fieldf("formula", "cbind() takes the successes and then the failures, as in cbind(passed, failed).")
		}
		g.Outcome, g.Failures = counts[0], counts[1]
	}
	split := g.splitBrackets
	if len(cut(sides[1], "|")) > 1 {
		split = g.splitBars
	}
	if err := split(sides[1]); err != nil {
		return nil, err
	}
	sides = cut(fixed, "~")
	g.Fixed = sum(g.Fixed, g.withoutOffsets(sides[len(sides)-1]))
	return g, nil
}

func (g *Grouped) splitBars(text string) error {
	parts := cut(text, "|")
	independent := len(parts) == 3 && strings.Contains(text, "||")
	if len(parts) > 3 {
		return fault.Fieldf("formula", "The formula has more than two | outside brackets. %s", example)
	}
	if g.Bars = true; len(parts) == 3 {
		g.Upper = cmp.Or(parts[1], "1")
	}
	varying := cmp.Or(g.withoutOffsets(parts[0]), "1")
	for _, group := range cut(parts[len(parts)-1], "+") {
		if err := g.addTerms(varying, group, independent); err != nil {
			return err
		}
		varying, independent = "1", false
	}
	return nil
}

func (g *Grouped) splitBrackets(text string) error {
	for _, term := range signedTerms(g.withoutOffsets(text)) {
		inside, bracket := argumentsOf(strings.TrimPrefix(term, "+ "), "")
		parts := cut(inside, "|")
		switch {
		case bracket && (len(parts) == 2 || len(parts) == 3 && parts[1] == ""):
			for _, group := range cut(parts[len(parts)-1], "+") {
				if err := g.addTerms(cmp.Or(parts[0], "1"), group, len(parts) == 3); err != nil {
					return err
				}
			}
		case hasStrayBar(term):
			return fault.Fieldf("formula", "The bracket with the group must be closed, have one | or ||, and be joined to the rest by +. %s", example)
		default:
			g.Fixed = sum(g.Fixed, term)
		}
	}
	if len(g.Terms) == 0 {
		return fault.Fieldf("formula", "The formula names no group. %s", example)
	}
	if g.Fixed == "" || g.Fixed[0] == '-' {
		g.Fixed = sum("1", g.Fixed)
	}
	return nil
}

// hasStrayBar reports a bar in a term's own brackets. In a function's, it means "or".
func hasStrayBar(term string) bool {
	return slices.ContainsFunc(cut(term, "*:/+-"), func(factor string) bool {
		inside, bracket := strings.CutPrefix(factor, "(")
		return bracket && (len(cut(inside, "|")) > 1 || hasStrayBar(inside))
	})
}

// addTerms adds a grouping, or for a/b/c each of a, b:a and c:(b:a).
func (g *Grouped) addTerms(varying, group string, independent bool) error {
	var outer GroupTerm
	for _, level := range cut(group, "/") {
		term := GroupTerm{Varying: varying, Independent: independent}
		for _, text := range cut(level, ":") {
			if inside, ok := argumentsOf(text, "factor"); ok {
				text = inside
			}
			column, err := ParseVariable(text)
			if err != nil || column.Kind != Column {
				return fault.Fieldf("formula", "A group must be a column, or columns joined by / or :, not %q. %s", group, example)
			}
			term.Columns = append(term.Columns, column.Name)
		}
		term.Name = strings.Join(term.Columns, ":")
		if len(outer.Columns) > 1 {
			term.Name += ":(" + outer.Name + ")"
		} else if outer.Name != "" {
			term.Name += ":" + outer.Name
		}
		term.Columns = append(term.Columns, outer.Columns...)
		g.Terms, outer = append(g.Terms, term), term
	}
	return nil
}

func (g *Grouped) withoutOffsets(text string) (rest string) {
	for _, term := range signedTerms(text) {
		if inside, ok := argumentsOf(strings.TrimPrefix(term, "+ "), "offset"); ok {
			g.Offset = sum(g.Offset, inside)
		} else {
			rest = sum(rest, term)
		}
	}
	return rest
}

// Columns lists the columns that make the groups.
func (g *Grouped) Columns() (columns []string) {
	for _, term := range g.Terms {
		for _, name := range term.Columns {
			if !slices.Contains(columns, name) {
				columns = append(columns, name)
			}
		}
	}
	return columns
}

// Shared is the right side of all effects that have a mean of their own: the fixed ones, those that
// vary, and those of the upper level with their products with the first grouping's. varying has each
// term's formula, with any "." written out.
func (g *Grouped) Shared(varying []*Formula, limit int) (string, error) {
	shared := []string{cmp.Or(g.Fixed, "1")}
	for i, f := range varying {
		terms, err := f.Expand(nil, limit)
		if err != nil {
			return "", err
		}
		for _, term := range terms.Terms {
			var factors []string
			for _, v := range term {
				factors = append(factors, terms.Variables[v].String())
			}
			product := strings.Join(factors, ":")
			if shared = append(shared, product); i == 0 && g.Upper != "1" {
				shared = append(shared, product+":("+g.Upper+")")
			}
		}
	}
	if g.Upper != "1" {
		shared = append(shared, g.Upper)
	}
	return strings.Join(shared, " + "), nil
}

// WithSlope is the formula with a fixed term also varying by its i-th grouping.
func (g Grouped) WithSlope(i int, term string) *Grouped {
	g.Terms = slices.Clone(g.Terms)
	g.Terms[i].Varying += " + " + term
	if g.keepsBars() {
		g.Fixed = sum(slices.DeleteFunc(signedTerms(g.Fixed), func(own string) bool { return own == "+ "+term })...)
	}
	return &g
}

// WithGrouping is the formula with a level for each combination of some columns.
func (g Grouped) WithGrouping(columns ...string) *Grouped {
	g.Terms = append(slices.Clone(g.Terms), GroupTerm{Varying: "1", Columns: columns})
	return &g
}

func (g *Grouped) keepsBars() bool {
	return g.Bars && !g.Terms[0].Independent && !slices.ContainsFunc(g.Terms[1:], func(t GroupTerm) bool { return t.Varying != "1" })
}

// Texts writes the formula back, in the notation that it came in if that can hold it. fixed is the
// further fixed effects that bars leave out, or "".
func (g *Grouped) Texts() (text, fixed string) {
	left, offset := g.Outcome, ""
	if g.Failures != "" {
		left = "cbind(" + g.Outcome + ", " + g.Failures + ")"
	}
	if g.Offset != "" {
		offset = "offset(" + g.Offset + ")"
	}
	var groups, brackets []string
	for _, term := range g.Terms {
		var columns []string
		for _, name := range term.Columns {
			columns = append(columns, Quote(name))
		}
		group, bar := strings.Join(columns, ":"), " | "
		if term.Independent {
			bar = " || "
		}
		groups = append(groups, group)
		brackets = append(brackets, "("+term.Varying+bar+group+")")
	}
	if g.keepsBars() {
		if g.Fixed != "" {
			fixed = "~ " + g.Fixed
		}
		return left + " ~ " + sum(strings.TrimPrefix(g.Terms[0].Varying, "1 + "), offset) + " | " + g.Upper + " | " + sum(groups...), fixed
	}
	shared := g.Fixed
	if g.Upper != "1" {
		shared = sum(shared, g.Upper, "("+g.Terms[0].Varying+"):("+g.Upper+")")
	}
	return left + " ~ " + sum(shared, offset, sum(brackets...)), ""
}

// sum joins terms, of which any may be empty or have a sign.
func sum(terms ...string) (text string) {
	for _, term := range terms {
		switch term = strings.TrimPrefix(term, "+ "); {
		case text == "" || term == "":
			text += term
		case term[0] == '-':
			text += " " + term
		default:
			text += " + " + term
		}
	}
	return text
}

// signedTerms cuts a right side into terms that each begin "+ " or "- ".
func signedTerms(text string) (terms []string) {
	for _, added := range cut(text, "+") {
		sign := "+ "
		for _, term := range cut(added, "-") {
			if term != "" {
				terms = append(terms, sign+term)
			}
			sign = "- "
		}
	}
	return terms
}

// argumentsOf gives what is inside a text that is one call of a function, or one bracket for "".
func argumentsOf(text, function string) (inside string, ok bool) {
	rest, named := strings.CutPrefix(text, function)
	rest, opens := strings.CutPrefix(strings.TrimSpace(rest), "(")
	if pieces := cut(rest, ")"); named && opens && len(pieces) == 2 && pieces[1] == "" {
		return pieces[0], true
	}
	return "", false
}

// cut splits text at the marks that lie outside brackets, backticks and quotes, and trims the pieces.
func cut(text, marks string) (pieces []string) {
	start, depth := 0, 0
	var quote byte
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case quote != 0 && c == '\\':
			at++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '`' || c == '"' || c == '\'':
			quote = c
		case depth == 0 && strings.IndexByte(marks, c) >= 0:
			pieces = append(pieces, strings.TrimSpace(text[start:at]))
			start = at + 1
		case c == '(':
			depth++
		case c == ')':
			depth--
		}
	}
	return append(pieces, strings.TrimSpace(text[start:]))
}
