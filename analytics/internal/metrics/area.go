package metrics

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// This file measures a sample's area under the ROC curve. It compares only rows of the same fold,
// because different fits' scores are not on one scale: an event that is held out lowers the scores of
// its own fold, so pooled ranks are biased low (Forman and Scholz 2010). A fold of n rows counts by
// its pairs over n + 1, as in van Elteren's stratified rank test.

// ScoreBy is [Outcome.ScoreBy], except that rows are ranked only within their folds.
func (s Sample) ScoreBy(name string, p learn.Predictions) float64 {
	if name == "roc_auc" && s.Folds != nil {
		area, _ := s.area(p)
		return area
	}
	return s.Outcome.ScoreBy(name, p)
}

// ranked is a row's place in the order of its fold's scores, lowest first.
type ranked struct {
	row       int32
	event     bool
	lastOfTie bool
}

// rankByFold orders each fold's rows by their score for a class.
func (s Sample) rankByFold(p learn.Predictions, class int) [][]ranked {
	scores := make([]float64, len(s.Y))
	for i := range scores {
		scores[i] = p.Row(i)[class]
	}
	folds := make([][]ranked, 1)
	if len(s.Folds) > 0 {
		folds = make([][]ranked, slices.Max(s.Folds)+1)
	}
	for _, row := range stats.Order(scores) {
		fold := &folds[0]
		if s.Folds != nil {
			fold = &folds[s.Folds[row]]
		}
		if n := len(*fold); n > 0 && scores[(*fold)[n-1].row] == scores[row] {
			(*fold)[n-1].lastOfTie = false
		}
		*fold = append(*fold, ranked{row, int(s.Y[row]) == class, true})
	}
	return folds
}

// ties goes through the runs of a fold that share a score.
func ties(fold []ranked) iter.Seq[[]ranked] {
	return func(yield func([]ranked) bool) {
		from := 0
		for at, r := range fold {
			if r.lastOfTie {
				if !yield(fold[from : at+1]) {
					return
				}
				from = at + 1
			}
		}
	}
}

func (s Sample) countEvents(rows []ranked) (events, others float64) {
	for _, r := range rows {
		if r.event {
			events += s.weight(int(r.row))
		} else {
			others += s.weight(int(r.row))
		}
	}
	return events, others
}

// area gives the area, as a mean over the classes that have rows, and each row's influence on it. That
// is the row's wins against the other side of its fold, less those that the area expects (DeLong,
// DeLong and Clarke-Pearson 1988).
func (s Sample) area(p learn.Predictions) (area float64, influence []float64) {
	influence = make([]float64, len(s.Y))
	wins, pairs := make([]float64, len(s.Y)), make([]float64, len(s.Y))
	classes := 0.0
	for _, class := range s.events() {
		for _, fold := range s.rankByFold(p, class) {
			events, others := s.countEvents(fold)
			weight := 1 / (events + others + 1)
			var eventsBelow, othersBelow float64
			for tied := range ties(fold) {
				tiedEvents, tiedOthers := s.countEvents(tied)
				for _, r := range tied {
					weight := weight * s.weight(int(r.row))
					if r.event {
						wins[r.row], pairs[r.row] = weight*(othersBelow+tiedOthers/2), weight*others
					} else {
						wins[r.row], pairs[r.row] = weight*(events-eventsBelow-tiedEvents/2), weight*events
					}
				}
				eventsBelow += tiedEvents
				othersBelow += tiedOthers
			}
		}
		total := floats.Sum(pairs) // each pair counts at both of its rows
		if total == 0 {
			continue
		}
		ofClass := floats.Sum(wins) / total
		for row := range influence {
			influence[row] += 2 * (wins[row] - ofClass*pairs[row]) / total
		}
		area += ofClass
		classes++
	}
	floats.Scale(1/classes, influence)
	return area / classes, influence
}

// areaScorer sorts once, for an outcome of two classes. Each event then wins against the other rows
// below it, and half of those that tie with it.
func (s Sample) areaScorer(p learn.Predictions) scorer {
	folds := s.rankByFold(p, s.Positive)
	return func(counts []float64) float64 {
		var allWins, allPairs float64
		counts = s.weighted(counts)
		for _, fold := range folds {
			var wins, events, others, tiedEvents, tiedOthers float64
			for _, r := range fold {
				if r.event {
					tiedEvents += counts[r.row]
				} else {
					tiedOthers += counts[r.row]
				}
				if r.lastOfTie {
					wins += tiedEvents * (others + tiedOthers/2)
					events += tiedEvents
					others += tiedOthers
					tiedEvents, tiedOthers = 0, 0
				}
			}
			allWins += wins / (events + others + 1)
			allPairs += events * others / (events + others + 1)
		}
		return allWins / allPairs
	}
}

// TiedShare is the share of all pairs of rows whose predictions are the same.
func TiedShare(p learn.Predictions) float64 {
	rows, tied := map[float64]float64{}, 0.0
	for i := range p.Rows() {
		tied += rows[p.Row(i)[0]]
		rows[p.Row(i)[0]]++
	}
	return tied / float64(p.Rows()*(p.Rows()-1)/2)
}
