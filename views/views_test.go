package views

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/a-h/templ"
)

func render(t *testing.T, visit Visit, c templ.Component) string {
	t.Helper()
	var out strings.Builder
	if err := c.Render(WithVisit(t.Context(), visit), &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestExplainMarksWholeTermsOnceAndKeepsTheText(t *testing.T) {
	const text = "Balanced accuracy (RMSE), rmse again, uplift, lift_2 and <b>."
	html := render(t, Visit{}, Explain(text))
	var marked []string
	for _, match := range regexp.MustCompile(`<span[^>]*>([^<]*)`).FindAllStringSubmatch(html, -1) {
		marked = append(marked, match[1])
	}
	if want := []string{"Balanced accuracy", "RMSE"}; !slices.Equal(marked, want) {
		t.Errorf("marked %q, want %q", marked, want)
	}
	if got := regexp.MustCompile(`<[^>]*>`).ReplaceAllString(html, ""); got != templ.EscapeString(text) {
		t.Errorf("text became %q", got)
	}
}

func TestGlossaryIsSortedSentences(t *testing.T) {
	previous := ""
	for _, entry := range Glossary() {
		term := strings.ToLower(entry.Term)
		if term <= previous || !strings.HasSuffix(entry.Meaning, ".") || strings.Contains(entry.Meaning, ". ") {
			t.Errorf("%q is out of order, or is not explained in one sentence", entry.Term)
		}
		previous = term
	}
}

func TestLayoutKeepsEveryAddressUnderTheBase(t *testing.T) {
	html := render(t, Visit{Base: "/tools/fw", User: "ada", Admin: true}, Problem("Not found", "No such run."))
	addresses := regexp.MustCompile(`(?:href|src)="([^"#]+)"`).FindAllStringSubmatch(html, -1)
	if len(addresses) < 10 {
		t.Fatalf("found only %d addresses", len(addresses))
	}
	for _, address := range addresses {
		if !strings.HasPrefix(address[1], "/tools/fw/") {
			t.Errorf("%s is outside the base", address[1])
		}
	}
}

func TestAgo(t *testing.T) {
	now := time.Date(2026, 3, 20, 12, 0, 0, 0, time.UTC)
	for age, want := range map[time.Duration]string{
		20 * time.Second:   "just now",
		61 * time.Second:   "1 minute ago",
		3590 * time.Second: "1 hour ago",
		49 * time.Hour:     "2 days ago",
		240 * time.Hour:    "10 Mar 2026",
		-48 * time.Hour:    "22 Mar 2026",
	} {
		if got := Ago(now.Add(-age), now); got != want {
			t.Errorf("%v: got %q, want %q", age, got, want)
		}
	}
}
