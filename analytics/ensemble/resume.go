package ensemble

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// searchFile is the extra from which an unfinished search goes on.
const searchFile = "search.json"

type savedSearch struct {
	// Splits is the key of the rows and folds that the predictions belong to.
	Splits string       `json:"splits"`
	Trials []savedTrial `json:"trials"`
	// Done names the items of the automatic search's portfolio that were tried.
	Done []string `json:"done,omitempty"`
}

type savedTrial struct {
	Learner string         `json:"learner"`
	Params  learn.Params   `json:"params"`
	HeldOut []codec.Floats `json:"held_out"` // by partition
	Seconds float64        `json:"seconds,omitempty"`
}

func (s *search) save(splitsKey string) (analysis.Files, error) {
	saved := savedSearch{Splits: splitsKey}
	if s.auto != nil {
		saved.Done = slices.Sorted(maps.Keys(s.auto.done))
	}
	for _, t := range s.scored(slices.Concat(s.trials...)) {
		c := s.configuration(t)
		trial := savedTrial{Learner: c.Learner, Params: c.Params, Seconds: t.seconds}
		for _, pass := range t.passes {
			trial.HeldOut = append(trial.HeldOut, pass.Values)
		}
		saved.Trials = append(saved.Trials, trial)
	}
	text, err := json.Marshal(saved)
	return analysis.Files{searchFile: text}, err
}

// resume takes over the finished configurations of an earlier run, and counts them.
func (s *search) resume(earlier fs.FS, splitsKey string) (taken int, _ error) {
	text, err := fs.ReadFile(earlier, searchFile)
	var saved savedSearch
	if err != nil || json.Unmarshal(text, &saved) != nil {
		return 0, fault.Invalidf("The earlier run has no unfinished search to go on from. Start a new run instead.")
	}
	if saved.Splits != splitsKey {
		return 0, fault.Invalidf("The earlier search used other rows or folds. Go on with its data, seed and resampling, or start a new run.")
	}
	if s.auto != nil {
		s.restore(saved)
	}
	key := func(learner string, params learn.Params) string {
		text, _ := json.Marshal(params) // values are JSON already
		return fmt.Sprint(learner, " ", string(text))
	}
	heldOut := map[string][]codec.Floats{}
	for _, t := range saved.Trials {
		heldOut[key(t.Learner, t.Params)] = t.HeldOut
	}
	shape := s.Study.Data.Shape()
	for _, t := range slices.Concat(s.trials...) {
		c := s.configuration(t)
		passes := heldOut[key(c.Learner, c.Params)]
		if len(passes) != s.Study.Splits.Passes() || slices.ContainsFunc(passes, func(pass codec.Floats) bool { return len(pass) != shape.Rows*shape.Width() }) {
			continue
		}
		for _, pass := range passes {
			t.passes = append(t.passes, learn.Predictions{Width: shape.Width(), Values: pass})
		}
		t.answered = s.Study.Splits.Count()
		s.conclude(t)
		taken++
	}
	return taken, nil
}

// restore lists an earlier automatic search's configurations, for resume to fill in.
func (s *search) restore(saved savedSearch) {
	for _, name := range saved.Done {
		s.auto.done[name] = true
	}
	for _, earlier := range saved.Trials {
		if e := s.entryOf(earlier.Learner); e >= 0 && s.limit > 0 && s.Problem.Entries[e].Learner.Check(earlier.Params) == nil {
			t := s.addTrial(e, earlier.Params)
			t.seconds, t.resumed = earlier.Seconds, true
		}
	}
}
