package formula

import (
	"strings"
	"testing"
)

func TestGroupedFormulasAreTakenApartAndWrittenBack(t *testing.T) {
	for _, c := range []struct{ text, fixed, want, wantFixed, names string }{
		{"y ~ x - 1 | z | g", "~ w", "y ~ x - 1 | z | g", "~ w", "g"},
		{"y ~ x | g", "", "y ~ x | 1 | g", "", "g"},
		{"log(y) ~ x+(log(x)|g) + w - 1", "y ~ v", "log(y) ~ x + w - 1 + v + (log(x) | g)", "", "g"},
		{"y ~ (1|`a|b)`)", "", "y ~ 1 + (1 | `a|b)`)", "", "a|b)"},
		{"`y~` ~ `x|` | 0 | g", "", "`y~` ~ `x|` | 0 | g", "", "g"},
		{"y ~ (1 | a/b/c)", "", "y ~ 1 + (1 | a) + (1 | b:a) + (1 | c:b:a)", "", "a b:a c:(b:a)"},
		{"y ~ x + (x || s) + (1 | factor(i))", "", "y ~ x + (x || s) + (1 | i)", "", "s i"},
		{"y ~ x | 1 | s + i", "", "y ~ x | 1 | s + i", "", "s i"},
		{"cbind(a, n - a) ~ offset(log(e)) + I(u | v) + (1 | g)", "", "cbind(a, n - a) ~ I(u | v) + offset(log(e)) + (1 | g)", "", "g"},
	} {
		g, err := SplitGrouped(c.text, c.fixed)
		if err != nil {
			t.Fatalf("%s: %v", c.text, err)
		}
		var names []string
		for _, term := range g.Terms {
			names = append(names, term.Name)
		}
		if text, fixed := g.Texts(); text != c.want || fixed != c.wantFixed || strings.Join(names, " ") != c.names {
			t.Errorf("%s: got %q and %q, with groups %q", c.text, text, fixed, names)
		}
	}
}

func TestASlopeMovesOutOfTheFixedEffectsOfBars(t *testing.T) {
	g, _ := SplitGrouped("y ~ 1 | 1 | g", "~ x + w")
	if text, fixed := g.WithSlope(0, "x").Texts(); text != "y ~ x | 1 | g" || fixed != "~ w" {
		t.Errorf("got %q and %q", text, fixed)
	}
}

func TestSplitRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"": "needs an outcome", "~ x | g": "needs an outcome", "y ~ x": "no group", "y ~ (1 | log(a))": "must be a column", "y ~ x | z |": "must be a column",
		"y ~ x * (1 | g)": "joined", "y ~ x - (1 | g)": "joined", "y ~ (1 | g": "closed", "cbind(a) ~ (1 | g)": "failures", "y ~ a | b | c | d": "more than two",
	} {
		if _, err := SplitGrouped(text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
