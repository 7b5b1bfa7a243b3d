package formula_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
)

// Package design compares the terms themselves with R's.

func expand(text string, dot []string, limit int) (*formula.Terms, error) {
	f, err := formula.Parse(text)
	if err != nil {
		return nil, err
	}
	return f.Expand(dot, limit)
}

func TestErrorsNameTheCauseAndThePlace(t *testing.T) {
	for text, want := range map[string][2]string{
		"y ~ a +":                               {"name is missing", "a +▸"},
		"y ~ total sales":                       {"backticks", "total ▸sales"},
		"年齢 ~ a $ b":                            {"character 8", "a ▸$"},
		"y ~ (a + b":                            {"never closed", "~ ▸(a"},
		"y ~ a)":                                {"never opened", "a▸)"},
		"y ~ `a b":                              {"never closed", "▸`a b"},
		"y ~ a + (1 | g)":                       {"hbglm", "▸| g"},
		"y ~ a ~ b":                             {"only one ~", "▸~ b"},
		"y ~ a, b":                              {"with +", "a▸,"},
		"y = a":                                 {"Write ~", "▸="},
		"y ~ sqtr(a)":                           {`"sqrt"?`, "▸sqtr"},
		"y ~ 2 * a":                             {"I(x * 2)", "▸2"},
		"y ~ a^2":                               {"I(a^2)", "a▸^2"},
		"y ~ (a + b)^c":                         {"whole number", "▸^c"},
		"y ~ a > 2":                             {"inside I()", "▸>"},
		"y ~ log(.)":                            {"must name a column", "▸log"},
		"y ~ log(a, 2)":                         {"one value", "▸log"},
		"y ~ poly(a)":                           {"degree", "▸poly"},
		"y ~ I(poly(a, 2))":                     {"one number", "I(▸poly"},
		"y ~ I(a:b)":                            {"To multiply", "a▸:b"},
		"y ~ I(a - mean(a))":                    {"summarise step", "▸mean"},
		"y ~ ns(a)":                             {`"ns". The functions are`, "▸ns"},
		"y ~ cut(a, b)":                         {"written out", "▸b"},
		"y ~ ifelse(a, 1)":                      {"Write it as in", "▸ifelse"},
		"y ~ I(a %in% b)":                       {"list of values", "▸b"},
		`y ~ "a b"`:                             {"backticks", `▸"a`},
		`y ~ I(a == "b)`:                        {"never closed", `▸"b`},
		". ~ a":                                 {"must name a column", "▸. ~"},
		"y ~ I(a * 1e9999)":                     {"too large", "▸1e9999"},
		"y ~ " + strings.Repeat("-", 2e4) + "a": {"inside one another", "▸"},
	} {
		_, err := expand(text, nil, 100)
		e, forUser := fault.As(err)
		if !forUser || e.Field != "formula" || !strings.Contains(e.Message, want[0]) || !strings.Contains(e.Message, want[1]) {
			t.Errorf("%.30s: got %v, want %q", text, err, want)
		}
	}
}

func TestAnyNameSurvivesQuoting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.SampledFrom([]rune("`\\.1a |")))).Draw(t, "name")
		f, err := formula.Parse(formula.Quote(name) + " ~ x")
		if err != nil || f.Left.Kind != formula.Column || f.Left.Name != name {
			t.Fatalf("%q came back as %v, %v", name, f, err)
		}
	})
}

func names(n int) []string {
	out := make([]string, n)
	for i := range out {
		out[i] = fmt.Sprint("v", i)
	}
	return out
}

func TestWideFormulas(t *testing.T) {
	columns := names(10_000)
	terms, err := expand("y ~ "+strings.Join(columns, " + ")+" - "+strings.Join(columns[:9000], " - "), nil, 20_000)
	if err != nil || len(terms.Terms) != 1000 {
		t.Fatalf("got %v", err)
	}
	for _, text := range []string{"y ~ .^2", "y ~ .:.:.", "y ~ " + strings.Join(columns, "*")} {
		if _, err := expand(text, columns, 20_000); !fault.Is(err, fault.TooLarge) || !strings.Contains(err.Error(), "--max-features") {
			t.Errorf("%.20s: got %v", text, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"y ~ .", "log(y) ~ (a + b)^2 - a:b + 0", "~ I(-a^-2 / (b >= .5)) + poly(`c d`, 2, raw = TRUE)", "a/b %in% factor(c)", `ifelse(!a & b %in% c("\"", NA), -Inf, 1) + NA`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		terms, err := expand(text, []string{"p", "q"}, 500)
		if _, forUser := fault.As(err); forUser {
			return
		} else if err != nil {
			t.Fatalf("an error that is not for the user: %v", err)
		}
		for _, v := range terms.Variables { // saved designs rely on this
			again, err := formula.ParseVariable(v.String())
			if err != nil || again.String() != v.String() || !slices.Equal(again.Columns(), v.Columns()) {
				t.Fatalf("%s came back as %v, %v", v, again, err)
			}
		}
	})
}
