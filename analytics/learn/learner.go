package learn

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Needs says what must be done to the data before a learner sees it.
type Needs struct {
	// Numeric learners never see a category: it is dummy coded against its first level.
	Numeric bool `json:"numeric"`
	// Complete learners never see a missing value.
	Complete bool `json:"complete"`
	// Scaled learners get centred and scaled predictors, unless the spec lists its own steps.
	Scaled bool `json:"scaled"`
}

// Description is what a learner says of itself. Forms, validation, the API and the manual's
// table all come from it.
type Description struct {
	Method  string   `json:"method"` // caret's name
	Label   string   `json:"label"`  // for people: "Random forest"
	Family  string   `json:"family"` // "Forests"
	Help    string   `json:"help"`   // one line on when to use it
	Aliases []string `json:"aliases,omitempty"`
	Tasks   []Task   `json:"tasks"`
	// Params come in the order by which candidates are sorted, simplest first.
	Params  []Param `json:"params"`
	Needs   Needs   `json:"needs"`
	Weights bool    `json:"weights"` // whether it takes case weights
}

// Handles reports whether the learner takes this kind of outcome.
func (d *Description) Handles(task Task) bool { return slices.Contains(d.Tasks, task) }

// Learner is one method. Its functions get parameters that passed [Description.Check], with
// defaults filled in. They leave the data unchanged, stop promptly when ctx ends, use spare
// threads through task.For, and give the same numbers for the same seed at any thread count.
type Learner struct {
	Description

	// BinaryLabel, if set, is the learner's usual name where the outcome is two classes.
	BinaryLabel string

	// FitsIntercept is set where a fit without features gives an intercept worth reading, as in
	// y ~ 1. For any other learner the baseline stands in.
	FitsIntercept bool
	// Monotone is set where fits heed [Feature.Monotone], for a number or two classes.
	Monotone bool

	// Grid gives about length default values, scaled to the data, for each tuned parameter. It
	// is nil for a learner that has none.
	Grid func(d *Data, length int) Grid

	// Validate, if set, refuses before a run what ranges cannot express, such as two parameters
	// that exclude each other.
	Validate func(s Shape, p Params) error

	Fit func(ctx context.Context, d *Data, p Params, seed uint64) (Model, error)

	// Sweep, if set, predicts test for candidates that differ only in [Param.Shared]
	// parameters, from one fit. Each answer is what Fit and Predict would give, to within the
	// solver's tolerance. It may also return notices, as a model does.
	Sweep func(ctx context.Context, d *Data, candidates []Params, test *Frame, seed uint64) ([]Predictions, []Notice, error)

	// Iterative is set where the learner can stop early.
	Iterative *Iterative
	// OutOfBag, if set, predicts each training row from the members that did not see it. A row
	// that every member saw gets NaN.
	OutOfBag func(ctx context.Context, d *Data, p Params, seed uint64) (Predictions, error)

	// Cost, if set, estimates one fit. Without it a fit is taken to be a few passes over the data.
	Cost func(s Shape, p Params) Cost

	// Load rebuilds what [Model.Save] wrote. It validates every size and index against s, whose
	// Rows is 0, so that a damaged model is an error and never a panic or a hang.
	Load func(saved json.RawMessage, s Shape) (Model, error)
}

// Cost is a rough estimate of one fit, for scheduling and for refusing what cannot fit.
type Cost struct {
	Seconds float64 // on one core
	Bytes   float64 // beyond the data itself
	// Threads is how many one fit keeps busy by itself, if more than one. So many times fewer fits
	// then run side by side, each with its own copy of the rows.
	Threads int
	// Instead names a method that needs far less memory, where Bytes can be large.
	Instead string
}

// Estimate gives the learner's cost, or that of a few passes over the data.
func (l *Learner) Estimate(s Shape, p Params) Cost {
	if l.Cost != nil {
		return l.Cost(s, p)
	}
	cells := float64(s.Rows) * float64(s.Features+1)
	return Cost{Seconds: 1e-8 * cells, Bytes: 8 * cells}
}

// Lookup finds a learner by name. Learners that wrap others are given one.
type Lookup func(method string) (*Learner, error)

// Notice is something that a fit wants the user to know, such as that it did not converge.
type Notice struct {
	Code    string // "not_converged", "separation", "adjusted"
	Feature string // may be empty
	Message string // a plain sentence
}

// ErrDamaged is what Load returns for a saved model that is not consistent.
var ErrDamaged = fault.Invalidf("The saved model is damaged. Export it again from the run that made it.")
