package fault

import (
	"fmt"
	"strings"
)

// Suggest returns ` Did you mean "x"?` for the known name nearest to a mistyped one, or "" when
// none is near enough to be what was meant.
func Suggest(typed string, known []string) string {
	want := []rune(strings.ToLower(typed))
	if len(want) > 200 {
		return ""
	}
	best, least := "", max(2, len(want)/2)+1
	for _, name := range known {
		if d := editDistance(want, []rune(strings.ToLower(name))); d < least && d < max(len(want), 2) {
			best, least = name, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" Did you mean %q?", best)
}

// editDistance is Levenshtein's distance, kept in one row.
func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i, ra := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j, rb := range b {
			substitute := diagonal
			if ra != rb {
				substitute++
			}
			diagonal = row[j+1]
			row[j+1] = min(substitute, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
