package scorecard

import "github.com/foldwise/foldwise/analytics/report"

// TellingWords is the words and pairs of words that most move the score of a column of free text.
type TellingWords struct {
	Column string `json:"column"`
	// Class is the one that a positive weight speaks for. It is empty for a numeric outcome.
	Class string `json:"class,omitempty"`
	Words []Word `json:"words"` // from the highest weight to the lowest
}

// Word is a word, or a pair of words.
type Word struct {
	Term   string     `json:"term"`
	Weight report.Num `json:"weight"`
	// Rows is how many training rows have it.
	Rows int `json:"rows"`
}
