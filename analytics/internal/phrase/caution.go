package phrase

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
)

// gravestFirst is the warnings that a verdict repeats.
var gravestFirst = []string{
	"treated_guessed", "leak", "too_good", "preselected", "no_noise", "mixed_levels", "duplicate_rows", "repeated_groups", "time_order", "censored", "memorised", "pooled_ranks", "gap_code",
	"unbalanced_products", "varying_slope", "nested_groups", "unequal_spread", "upper_origin", "extreme_weights", "methods_disagree", "residual_bias",
	"survey_design", "few_clusters", "weights_total", "overdispersed", "uneven_noise", "extreme_rows", "heavy_tails", "few_rows", "rare_class", "common_class", "holdout",
}

// Caution gives the gravest warning in one sentence. The notes have the rest.
func Caution(notes []report.Note) string {
	for _, code := range gravestFirst {
		at := slices.IndexFunc(notes, func(note report.Note) bool { return note.Warning && note.Code == code })
		if at < 0 {
			continue
		}
		if code == "leak" {
			return fmt.Sprintf("Beware: %q seems to give the answer away, so this may not hold for new rows.", notes[at].Column)
		}
		return "Beware: " + InSentence(FirstSentence(notes[at].Message)) + "."
	}
	return ""
}

// InSentence fits a label into a sentence. Acronyms and people's names keep their capitals.
func InSentence(text string) string {
	first, _, _ := strings.Cut(text, " ")
	if len(first) < 2 && first != "A" || first[1:] != strings.ToLower(first[1:]) || slices.Contains([]string{"Bayesian", "Gaussian", "Brier", "Huber", "F1"}, first) {
		return text
	}
	return strings.ToLower(text[:1]) + text[1:]
}
