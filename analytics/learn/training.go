package learn

import "context"

// Iterative describes a learner that improves in steps, such as rounds of boosting or epochs, so
// that held-out rows can say when to stop.
type Iterative struct {
	// Steps names the parameter that counts steps. Where it is absent, early stopping sets it, and
	// the parameter that Limit names bounds it.
	Steps, Limit string
	// First is the fewest steps that are worth trying.
	First int
	// Start begins a fit that will predict heldOut as it goes. It reads neither of the two parameters.
	Start func(ctx context.Context, d *Data, p Params, heldOut *Frame, seed uint64) (Training, error)
}

// Training is a fit under way. Its state after some steps does not depend on where it paused.
type Training interface {
	// Advance goes on until it has taken so many steps in all, and predicts the held-out rows.
	Advance(ctx context.Context, steps int) (Predictions, error)
	// Model is the fit so far. Later steps do not change it.
	Model() Model
}
