package formula

import (
	"strings"
	"testing"
)

func TestSplit(t *testing.T) {
	for text, want := range map[string]GroupedPieces{
		"y ~ x - 1 | z | g":             {"y", "x - 1", "z", "g", ""},
		"y ~ x | g":                     {"y", "x", "1", "g", ""},
		"log(y) ~ x+(log(x)|g) + w - 1": {"log(y)", "log(x)", "1", "g", "x + w - 1"},
		"y ~ (1|`a|b)`)":                {"y", "1", "1", "a|b)", "1"},
		"`y~` ~ `x|` | 0 | g":           {"`y~`", "`x|`", "0", "g", ""},
	} {
		if got, err := SplitGrouped(text, ""); err != nil || got != want {
			t.Errorf("%s: got %q, %v", text, got, err)
		}
	}
	if got, _ := SplitGrouped("y ~ x + (1 | g)", "y ~ w"); strings.Join(strings.Fields(got.Fixed), "") != "x+w" {
		t.Errorf("got %q", got.Fixed)
	}
}

func TestSplitRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"": "needs an outcome", "~ x | g": "needs an outcome", "y ~ x": "no group", "y ~ (x || g)": "||", "y ~ (1 | a) + (1 | b)": "once",
		"y ~ (1 | a/b)": "one column", "y ~ x | z |": "one column", "y ~ x * (1 | g)": "joined", "y ~ (1 | g": "closed",
	} {
		if _, err := SplitGrouped(text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
