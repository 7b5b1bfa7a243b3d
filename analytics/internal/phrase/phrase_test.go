package phrase_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/phrase"
)

func TestNamesStandOutOfASentence(t *testing.T) {
	const question = "Q4. On a scale of 1 to 10, how well does your line manager support you? [Day shift]"
	for _, c := range []struct{ got, want string }{
		{phrase.Name("total_day.charge"), "total_day.charge"},
		{phrase.Name("Größe"), "Größe"},
		{phrase.Name("Won?"), `"Won?"`},
		{phrase.Name("Deal\nvalue"), `"Deal value"`},
		{phrase.Name(question), `"Q4. On a scale of 1 to 10, how … you? [Day shift]"`},
		{phrase.Names([]string{"a", "b c", "d"}, 2), `a, "b c" and d`},
		{phrase.Names([]string{"a", "b", "c", "d"}, 2), "a, b and 2 more"},
		{phrase.FirstSentence(`"No. of seats" is rare. Add rows.`), `"No. of seats" is rare`},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}
