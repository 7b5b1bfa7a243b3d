package learn

import "github.com/foldwise/foldwise/analytics/report"

// Readable is a model that can be written out as rules, or as one equation.
type Readable interface{ Rules() *RuleSet }

// RuleSet is a model in words.
type RuleSet struct {
	// Reading is a sentence on how the rules give one answer.
	Reading string `json:"reading"`
	Rules   []Rule `json:"rules"`
	// Omitted counts the rules that were left out of a long list.
	Omitted int `json:"omitted,omitempty"`
}

// Rule is what a model answers where some conditions all hold. Its figures are from the training rows.
type Rule struct {
	Conditions []string `json:"conditions"` // such as "age ≤ 21"; empty for a rule that always applies
	// Class is the index of the class predicted. For a number it is nil, and Equation gives the prediction.
	Class    *int   `json:"class,omitempty"`
	Equation string `json:"equation,omitempty"`
	Rows     int    `json:"rows"`
	// Accuracy is the share of those rows whose class is predicted rightly, and MAE a number's mean absolute error.
	Accuracy report.Num `json:"accuracy"`
	MAE      report.Num `json:"mae"`
}
