package formula

import (
	"cmp"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

// This file takes a two-level formula apart, as text.

// GroupedPieces is the right sides of a model's three formulas, with its outcome and grouping column.
type GroupedPieces struct {
	Outcome, Varying, Upper, Group string
	// Fixed is "" where there are no fixed effects.
	Fixed string
}

const example = "Write y ~ x | 1 | group, or y ~ x + (1 + x | group)."

// SplitGrouped reads "y ~ varying | upper | group", "y ~ varying | group" or "y ~ fixed + (varying | group)",
// and adds further fixed effects.
func SplitGrouped(text, fixed string) (p GroupedPieces, err error) {
	tildes := find(text, '~')
	if len(tildes) != 1 || strings.TrimSpace(text[:tildes[0].at]) == "" {
		return p, fault.Fieldf("formula", "The formula needs an outcome, then one ~. %s", example)
	}
	if p, err = splitRight(text[tildes[0].at+1:]); err != nil {
		return p, err
	}
	p.Outcome = strings.TrimSpace(text[:tildes[0].at])
	if tildes := find(fixed, '~'); len(tildes) > 0 {
		fixed = fixed[tildes[0].at+1:]
	}
	if fixed = strings.TrimSpace(fixed); p.Fixed != "" && fixed != "" {
		p.Fixed += " + "
	}
	p.Fixed += fixed
	group, err := ParseVariable(p.Group)
	if err != nil || group.Kind != Column {
		return p, fault.Fieldf("formula", "The group must be one column, not %q. To cross or nest two, join them into one column first.", strings.TrimSpace(p.Group))
	}
	p.Group = group.Name
	return p, nil
}

func splitRight(text string) (GroupedPieces, error) {
	bars := find(text, '|')
	between := func(from, to int) string { return cmp.Or(strings.TrimSpace(text[from:to]), "1") }
	switch {
	case len(bars) == 0:
		return GroupedPieces{}, fault.Fieldf("formula", "The formula names no group. %s", example)
	case len(bars) == 1 && bars[0].open < 0:
		return GroupedPieces{Varying: between(0, bars[0].at), Upper: "1", Group: text[bars[0].at+1:]}, nil
	case len(bars) == 1:
		return splitBracket(text, bars[0])
	case bars[1].at == bars[0].at+1:
		return GroupedPieces{}, fault.Fieldf("formula", "Effects that vary are always allowed to be correlated. Write one | in place of ||.")
	case len(bars) == 2 && bars[0].open < 0 && bars[1].open < 0:
		return GroupedPieces{Varying: between(0, bars[0].at), Upper: between(bars[0].at+1, bars[1].at), Group: text[bars[1].at+1:]}, nil
	}
	return GroupedPieces{}, fault.Fieldf("formula", "The formula may group the rows once, by one column. %s", example)
}

func splitBracket(text string, bar sign) (GroupedPieces, error) {
	for _, closing := range find(text, ')') {
		if closing.at < bar.at || closing.open != bar.open {
			continue
		}
		before, added := strings.CutSuffix(strings.TrimSpace(text[:bar.open]), "+")
		after := strings.TrimSpace(text[closing.at+1:])
		if before != "" && !added || after != "" && after[0] != '+' && after[0] != '-' {
			break
		}
		fixed := strings.TrimSpace(cmp.Or(before, "1") + " " + after)
		return GroupedPieces{Varying: text[bar.open+1 : bar.at], Upper: "1", Group: text[bar.at+1 : closing.at], Fixed: fixed}, nil
	}
	return GroupedPieces{}, fault.Fieldf("formula", "The bracket with the group must be closed, and joined to the rest by +. %s", example)
}

// sign is where a character is, and where the innermost bracket around it opens, or -1.
type sign struct{ at, open int }

// find lists a character's places outside backticks.
func find(text string, wanted byte) (found []sign) {
	opens, quoted := []int{-1}, false
	for at := 0; at < len(text); at++ {
		c := text[at]
		if c == wanted && !quoted {
			found = append(found, sign{at, opens[len(opens)-1]})
		}
		switch {
		case c == '`':
			quoted = !quoted
		case quoted && c == '\\':
			at++
		case !quoted && c == '(':
			opens = append(opens, at)
		case !quoted && c == ')' && len(opens) > 1:
			opens = opens[:len(opens)-1]
		}
	}
	return found
}
