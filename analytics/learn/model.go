package learn

import (
	"context"
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/report"
)

// Model is a fitted learner. It is immutable, safe for concurrent use, and keeps no reference
// to the training data that it does not need. It may also be any of the interfaces below, which
// matter only on a freshly fitted model, not on a loaded one.
type Model interface {
	// Predict answers every row of a frame with the training frame's features.
	Predict(ctx context.Context, x *Frame) (Predictions, error)
	// Save writes the model in a format of its own, which every later release must load.
	Save() (json.RawMessage, error)
}

// Ranker is a model with its own measure of importance: one unscaled value a feature.
type Ranker interface{ Importance() []float64 }

// Sparse is a model that may ignore features: it says which it uses.
type Sparse interface{ Uses() []bool }

// Noticer is a model with something to say about its fit.
type Noticer interface{ Notices() []Notice }

// Linear is a model that has coefficients.
type Linear interface{ Coefficients() []Coefficient }

// Floored is a model of an outcome that has a least value, such as a count. Prediction intervals stop
// there.
type Floored interface {
	Floor() (least float64, ok bool)
}

// Drawable is a model that is one tree.
type Drawable interface{ Tree() *TreeNode }

// Coefficient is one term of a linear model. What the method does not give is undefined: build
// one with [NewCoefficient].
type Coefficient struct {
	Term string `json:"term"`
	// Class is the class index that the term belongs to, in a model with a set for each class.
	Class    *int       `json:"class,omitempty"`
	Estimate report.Num `json:"estimate"`
	StdError report.Num `json:"std_error"`
	Lower    report.Num `json:"lower"` // 95%
	Upper    report.Num `json:"upper"`
	P        report.Num `json:"p"`
	// Ratio names what exp(estimate) is: "odds" for a logit link, "rate" for a log link.
	Ratio string `json:"ratio,omitempty"`
}

// NewCoefficient makes a coefficient whose uncertainty is not known.
func NewCoefficient(term string, estimate float64) Coefficient {
	none := report.Undefined()
	return Coefficient{Term: term, Estimate: report.Num(estimate), StdError: none, Lower: none, Upper: none, P: none}
}

// TreeNode is a tree as it is drawn.
type TreeNode struct {
	// Rule is the condition that leads here from the parent, such as "age < 21"; "" at the root.
	Rule string `json:"rule,omitempty"`
	Rows int    `json:"rows"`
	// Value is the predicted number, or the class probabilities.
	Value    []float64   `json:"value"`
	Children []*TreeNode `json:"children,omitempty"`
}
