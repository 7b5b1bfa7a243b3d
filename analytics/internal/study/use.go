package study

import (
	"context"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// rareShare is the event's share below which a model seldom finds it the likelier class.
const rareShare = 0.2

// settleUse checks how the models will be used against the data.
func (s *Study) settleUse(ctx context.Context, use *scorecard.Use) error {
	if use == nil {
		return nil
	}
	s.Use = *use
	if use.Decision != nil && *use.Decision == (scorecard.Rule{}) {
		return fault.Fieldf("decision", `A decision needs a threshold, costs or a capacity, as in {"costs": {"missed": 5000, "false_alarm": 400}}.`)
	}
	if err := metrics.CheckBins(use.CalibrationBins, s.Data.Classes); err != nil {
		return err
	}
	for _, check := range []func() error{s.checkDecision, s.checkWording, s.findSegments, s.constrain} {
		if err := check(); err != nil {
			return err
		}
	}
	s.promptForDecision()
	return s.chooseScale(ctx)
}

func (s *Study) checkDecision() error {
	rule := s.Use.Decision
	switch {
	case rule == nil:
		return nil
	case !s.Data.Task().IsBinary():
		return fault.Fieldf("decision", "A decision flags one of two classes, and %q is not two classes. Leave the decision out.", s.Outcome)
	case rule.Threshold != nil && rule.Capacity != nil:
		return fault.Fieldf("decision", "A capacity sets the threshold, so a decision cannot have both. Keep one.")
	case rule.Threshold != nil && !(*rule.Threshold > 0 && *rule.Threshold <= 1):
		return fault.Fieldf("decision.threshold", "The threshold is a probability above 0 and at most 1, not %v.", *rule.Threshold)
	case rule.Capacity != nil && !(*rule.Capacity > 0 && *rule.Capacity <= 1):
		return fault.Fieldf("decision.capacity", "The capacity is a share of rows above 0 and at most 1, such as 0.1 for a tenth, not %v.", *rule.Capacity)
	case rule.Costs == nil:
		return nil
	}
	if err := checkCost("missed", "a missed case", rule.Costs.Missed); err != nil {
		return err
	}
	return checkCost("false_alarm", "a false alarm", rule.Costs.FalseAlarm)
}

func checkCost(key, mistake string, cost float64) error {
	const largest = 1e100
	field := "decision.costs." + key
	switch {
	case cost < 0:
		return fault.Fieldf(field, "The cost of %s (%s) cannot be negative, and it is %v. Give what the mistake loses as a positive amount.", mistake, key, cost)
	case cost == 0:
		return fault.Fieldf(field, "Give the cost of %s (%s) as an amount above 0. If it cost nothing, no model would be needed to decide.", mistake, key)
	case !(cost <= largest):
		return fault.Fieldf(field, "The cost of %s (%s) is too large to work with. Give both costs in a larger unit.", mistake, key)
	}
	return nil
}

func (s *Study) checkWording() error {
	const longest = 60
	w := &s.Use.Wording
	w.RowName, w.EventName = strings.Join(strings.Fields(w.RowName), " "), strings.Join(strings.Fields(w.EventName), " ")
	switch {
	case utf8.RuneCountInString(w.RowName) > longest:
		return fault.Fieldf("row_name", "The name of a row is over %d characters. Give a short noun, such as customer.", longest)
	case utf8.RuneCountInString(w.EventName) > longest:
		return fault.Fieldf("event_name", "The words for the event are over %d characters. Give a short phrase, such as: who left.", longest)
	case w.EventName != "" && !s.Data.Task().IsBinary():
		return fault.Fieldf("event_name", "%q is not two classes, so it has no event to put into words. Leave that out.", s.Outcome)
	}
	return nil
}

// promptForDecision notes a rare event that has no rule. Its remedy flags as many rows as there are events.
func (s *Study) promptForDecision() {
	if s.Use.Decision != nil || !s.Data.Task().IsBinary() {
		return
	}
	share := stats.Mean(s.Data.Y)
	if s.Data.Positive == 0 {
		share = 1 - share
	}
	if share >= rareShare {
		return
	}
	capacity := math.Ceil(100*share) / 100
	note := report.Notef("rare_event", s.Outcome,
		"Only %s of rows are %q, so few will reach a chance of 50%% and be flagged. Add a decision: what each mistake costs, or the share of rows that you can act on.",
		report.Percent(share), s.Positive())
	s.Notes = append(s.Notes, note.WithRemedy(fmt.Sprintf("Flag the likeliest %s", report.Percent(capacity)), "decision", scorecard.Rule{Capacity: &capacity}))
}
