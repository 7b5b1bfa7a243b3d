package runcompare

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
)

// whyApart says why two runs' scores do not measure the same thing.
func (e model) whyApart(other model) string {
	mine, theirs := e.Result.Shared(), other.Result.Shared()
	var cause string
	switch {
	case mine.Outcome != theirs.Outcome:
		cause = fmt.Sprintf("The outcome is %q here and %q there", mine.Outcome, theirs.Outcome)
	case e.board.Task != other.board.Task:
		cause = fmt.Sprintf("The task is %s here and %s there", e.board.Task, other.board.Task)
	case e.board.Positive != other.board.Positive:
		cause = fmt.Sprintf("The event class is %q here and %q there", e.board.Positive, other.board.Positive)
	case mine.Rows != theirs.Rows:
		cause = fmt.Sprintf("There are %s here and %s there", report.Count(mine.Rows, "row"), report.Integer(theirs.Rows))
	case analytics.AbilitiesOf(mine.Kind).ScoresGiven != analytics.AbilitiesOf(theirs.Kind).ScoresGiven:
		cause = "One judges predictions made elsewhere, and the other its own, on rows that it held out"
	case e.spec.text("weights") != other.spec.text("weights"):
		cause = "The case weights differ"
	case !analytics.AbilitiesOf(mine.Kind).ScoresGiven && (e.board.Splits.HoldoutRows > 0 || other.board.Splits.HoldoutRows > 0):
		cause = "Different rows were set aside as a holdout"
	default:
		cause = "The outcome's values, or the order of the rows, differ"
	}
	return fmt.Sprintf("These scores cannot be ranked with those of run %d. %s.", other.ID, cause)
}

func (e model) whyUnpaired(reference model) string {
	mine, theirs := e.board.Splits, reference.board.Splits
	switch seed, others := e.Result.Shared().Seed, reference.Result.Shared().Seed; {
	case !e.resampled():
		return "It has no score for each split."
	case mine.Description != theirs.Description:
		return fmt.Sprintf("It used %s, not %s.", mine.Description, theirs.Description)
	case seed != others:
		return fmt.Sprintf("Its seed is %d, not %d, so its splits differ.", seed, others)
	}
	return "Its rows fell into different splits."
}

// onSplitsOf gives the run's spec with another's seed, resampling and holdout, or nil where its kind
// cannot take them.
func (e model) onSplitsOf(reference model) json.RawMessage {
	can, holdout := analytics.AbilitiesOf(e.spec.text("kind")), reference.spec["holdout"]
	if !reference.resampled() || !can.Resamples || (!can.HoldsOut && holdout != nil) {
		return nil
	}
	changed := map[string]any{}
	for name, value := range e.spec {
		if name != "folds" && name != "partitions" && name != "holdout" {
			changed[name] = value
		}
	}
	if holdout != nil {
		changed["holdout"] = holdout
	}
	changed["seed"], changed["resampling"] = reference.Result.Shared().Seed, reference.resampling()
	text, _ := json.Marshal(changed) // all of it was read from JSON
	return text
}

// resampling spells out the number of folds, since kinds differ in their default.
func (e model) resampling() resample.Spec {
	var r resample.Spec
	_ = json.Unmarshal(e.spec["resampling"], &r) // none is the default
	if r.Number != nil || r.Repeats != nil || r.Column != "" || cmp.Or(r.Method, resample.CV) != resample.CV {
		return r
	}
	partitions := 1
	_ = json.Unmarshal(e.spec["partitions"], &partitions)
	r.Method, r.Number = resample.CV, new(e.board.Splits.Count/max(1, partitions))
	if partitions > 1 {
		r.Method, r.Repeats = resample.RepeatedCV, &partitions
	}
	return r
}
