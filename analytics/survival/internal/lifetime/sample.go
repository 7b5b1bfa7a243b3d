// Package lifetime holds the statistics of times to an event under right censoring: survival
// curves, tests, regression models and their scores.
package lifetime

import (
	"iter"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Sample is how long each row was followed, in rising order, and whether that ended in the event.
// Where an event and a censoring share a time, the event is taken to come first.
type Sample struct {
	Time  []float64
	Event []bool
}

// Len is the number of rows.
func (s Sample) Len() int { return len(s.Time) }

// Last is the longest follow-up.
func (s Sample) Last() float64 { return s.Time[len(s.Time)-1] }

// Events counts the rows that had the event.
func (s Sample) Events() int { return s.eventsIn(0, s.Len()) }

func (s Sample) eventsIn(from, to int) (count int) {
	for _, event := range s.Event[from:to] {
		if event {
			count++
		}
	}
	return count
}

// Take copies the given rows, which must be in rising order.
func (s Sample) Take(rows []int) Sample {
	return Sample{Time: stats.Gather(s.Time, rows), Event: stats.Gather(s.Event, rows)}
}

// ties yields the bounds of each run of rows that share a time.
func (s Sample) ties() iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < s.Len(); {
			to := from + 1
			for to < s.Len() && s.Time[to] == s.Time[from] {
				to++
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}
