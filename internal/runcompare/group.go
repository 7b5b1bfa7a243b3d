package runcompare

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// everyPairUpTo is the number of entries beyond which each is paired with the leader only.
const everyPairUpTo = 10

// Group is runs that predict one outcome on the same rows.
type Group struct {
	Outcome string `json:"outcome"`
	Rows    int    `json:"rows"`
	Metric  string `json:"metric"`
	Verdict string `json:"verdict"`
	Apart   string `json:"apart,omitempty" doc:"Why these runs are not ranked with the first group."`
	// Entries come best first, the paired before the rest.
	Entries     []Entry              `json:"entries"`
	Differences []compare.Difference `json:"differences" doc:"Between paired entries, by name."`
	// Board holds the entries as models, under the entries' names.
	Board scorecard.Board `json:"-"`
}

// Entry is one model of one run.
type Entry struct {
	Name     string          `json:"name"`
	Run      int64           `json:"run"`
	Model    string          `json:"model"`
	Score    report.Num      `json:"score" doc:"The run's estimate. With every model, or another metric, it is the model's own score."`
	Lower    report.Num      `json:"lower"`
	Upper    report.Num      `json:"upper"`
	Unpaired string          `json:"unpaired,omitempty" doc:"Why it cannot be paired with the others."`
	Rerun    json.RawMessage `json:"rerun,omitempty" doc:"Its run's spec, changed to use the others' splits."`

	card scorecard.Model
}

type model struct {
	Run
	spec  spec
	board *scorecard.Board
}

func (e model) resampled() bool {
	best := e.board.Model(e.board.BestModel)
	return best != nil && len(best.Resamples[e.board.Metric]) > 1
}

func newGroup(set []model, options Options) Group {
	reference := set[0]
	resampled := slices.DeleteFunc(slices.Clone(set), func(e model) bool { return !e.resampled() })
	if cohorts := partition(resampled, func(a, b model) bool { return a.board.Splits.Key == b.board.Splits.Key }); cohorts != nil {
		reference = cohorts[0][0]
	}
	by, _, err := metric.Choose(cmp.Or(options.Metric, reference.board.Metric), len(reference.board.Classes))
	if err != nil {
		by, _ = metric.Named(reference.board.Metric)
	}
	summary := reference.Result.Shared()
	g := Group{Outcome: summary.Outcome, Rows: summary.Rows, Metric: by.Name}
	for _, e := range set {
		for _, card := range e.board.Models {
			if card.Name == e.board.BestModel || (options.EveryModel && card.Error == "" && card.Method != "null") {
				g.Entries = append(g.Entries, e.enter(card, by, reference, options))
			}
		}
	}
	g.Board = *reference.board
	g.Board.Metric, g.Board.Likeness, g.Board.BestModel = by.Name, nil, ""
	g.rank()
	g.Differences = g.differences(by)
	g.Board.Differences, g.Verdict = g.Differences, g.verdict(by)
	return g
}

// rank puts the entries and the board's models in order: best first, the paired before the rest.
func (g *Group) rank() {
	byName := map[string]Entry{}
	g.Board.Models = nil
	for _, e := range g.Entries {
		byName[e.Name] = e
		g.Board.Models = append(g.Board.Models, e.card)
	}
	var paired, unpaired []Entry
	for _, card := range g.Board.Ranked() {
		if e := byName[card.Name]; e.Unpaired == "" {
			paired = append(paired, e)
		} else {
			unpaired = append(unpaired, e)
		}
	}
	g.Entries = slices.Concat(paired, unpaired)
	for i, e := range g.Entries {
		g.Board.Models[i] = e.card
	}
}

// estimate is the run's headline figure, which allows for its having picked a winner. A result from before
// there were estimates has the same figure, without limits, first in its headline.
func (e model) estimate(card *scorecard.Model) (estimate analysis.Estimate, found bool) {
	summary := e.Result.Shared()
	if summary.Estimate != nil {
		return *summary.Estimate, true
	}
	by, _ := metric.Named(e.board.Metric)
	if len(summary.Headline) == 0 || !strings.HasPrefix(summary.Headline[0].Label, by.Label) {
		return estimate, false
	}
	value := summary.Headline[0].Value
	shift := value - card.Score(by.Name)
	return analysis.Estimate{Value: value, Lower: by.Clamp(card.Lower + shift), Upper: by.Clamp(card.Upper + shift)}, true
}

// enter gives a model the figure that its run's page shows. That is the headline where the run stands for
// itself by its own metric, and otherwise the model's own score, as on the run's leaderboard.
func (e model) enter(card scorecard.Model, by metric.Metric, reference model, options Options) Entry {
	if estimate, found := e.estimate(&card); by.Name != e.board.Metric {
		card.Lower, card.Upper = report.Undefined(), report.Undefined()
	} else if found && !options.EveryModel {
		scores := metric.Scores{}
		for _, m := range metric.For(len(e.board.Classes)) {
			scores[m.Name] = card.Score(m.Name)
		}
		scores[by.Name] = estimate.Value
		card.Metrics, card.Lower, card.Upper = scores, estimate.Lower, estimate.Upper
	}
	entry := Entry{Name: fmt.Sprintf("%d/%s", e.ID, card.Name), Run: e.ID, Model: card.Name, Score: card.Score(by.Name), Lower: card.Lower, Upper: card.Upper}
	card.Name, card.Label = entry.Name, fmt.Sprintf("%s (run %d)", card.Label, e.ID)
	entry.card = card
	if !e.resampled() || e.board.Splits.Key != reference.board.Splits.Key {
		entry.Unpaired, entry.Rerun = e.whyUnpaired(reference), e.onSplitsOf(reference)
	}
	return entry
}

// Paired gives the entries that were scored on the same splits, best first.
func (g *Group) Paired() []Entry {
	return slices.DeleteFunc(slices.Clone(g.Entries), func(e Entry) bool { return e.Unpaired != "" })
}

// differences starts with the leader's.
func (g *Group) differences(by metric.Metric) []compare.Difference {
	var series []compare.Series
	for _, e := range g.Paired() {
		series = append(series, compare.Series{Name: e.Name, Scores: e.card.Resamples[by.Name]})
	}
	all := []compare.Difference{}
	if len(series) <= everyPairUpTo {
		return append(all, compare.Differences(series, by.Name, g.Board.Splits.TestShare)...)
	}
	// The leader was picked from them all, so the adjustment still counts every pair.
	for _, rival := range series[1:] {
		all = append(all, compare.Pair(series[0], rival, by.Name, g.Board.Splits.TestShare, len(series)*(len(series)-1)/2))
	}
	return all
}

// verdict names a winner only if the corrected test puts it ahead of every rival.
func (g *Group) verdict(by metric.Metric) string {
	paired := g.Paired()
	switch {
	case len(g.Entries) < 2:
		return "No other run here predicts this outcome on these rows, so there is nothing to set it against."
	case len(paired) < 2:
		return "No two of these were scored on the same splits, so a difference between their scores cannot be tested and may be luck."
	case !paired[0].Score.Defined():
		return "None of these has a score for " + by.Label + ". Choose another measure."
	}
	var tied, ahead []string
	for i, rival := range paired[1:] {
		if d := g.Differences[i]; !(d.PCorrected < 0.05) {
			tied = append(tied, rival.card.Label)
		} else if by.Loss(float64(d.Estimate)) > 0 { // as where the .632 rule flatters the leader
			ahead = append(ahead, rival.card.Label)
		}
	}
	verdict := fmt.Sprintf("%s has the best score on the shared splits (%s: %s)", paired[0].card.Label, by.Label, by.Write(paired[0].Score))
	switch {
	case len(ahead) > 0:
		verdict += ", but on the held-out rows alone the corrected test puts it behind " + report.List(ahead, 3) + "."
	case len(tied) == 0:
		verdict += ", and the corrected test puts it ahead of every rival there."
	case len(tied) == 1:
		verdict += ", but " + tied[0] + " is too close to call."
	default:
		verdict += ", but " + report.List(tied, 3) + " are too close to call."
	}
	if left := len(g.Entries) - len(paired); left > 0 {
		verdict += " " + report.Count(left, "other model") + " did not share those splits, and could not be tested."
	}
	return verdict
}
