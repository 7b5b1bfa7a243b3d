package infer

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
)

// columnOption is a column's entry among the options for reading, as a remedy's patch writes it.
type columnOption struct {
	Type   string   `json:"type"`
	Levels []string `json:"levels"`
}

func offer(note report.Note, label string, option columnOption) report.Note {
	return note.WithRemedy(label, "columns", map[string]columnOption{note.Column: option})
}

// offerType offers to read a note's column as numbers or dates.
func offerType(note report.Note, noun string) report.Note {
	return offer(note, "Read as "+noun+"s", columnOption{Type: noun})
}

// offerLabels offers to keep the text of a note's column as it is.
func offerLabels(note report.Note) report.Note {
	return offer(note, "Read as labels", columnOption{Type: "category"})
}

// offerLevels offers to list more labels among a column's levels, which keeps each as it is.
func offerLevels(note report.Note, label string, listed, more []string) report.Note {
	const most = 1000
	if len(more) > most {
		return note
	}
	levels := slices.Clone(listed)
	for _, level := range more {
		if !slices.Contains(levels, level) {
			levels = append(levels, level)
		}
	}
	return offer(note, label, columnOption{Type: "category", Levels: levels})
}
