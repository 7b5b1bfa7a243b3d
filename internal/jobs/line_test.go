package jobs

import (
	"slices"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
)

// lineOf queues runs whose ids are their owner times ten plus their turn.
func lineOf(slots int, memory int64, ids ...int64) *line {
	l := newLine(slots, memory)
	for _, id := range ids {
		l.waiting = append(l.waiting, &job{id: id, owner: id / 10, bytes: 1})
	}
	return &l
}

func admitAll(l *line) (ids []int64) {
	for j := l.admit(); j != nil; j = l.admit() {
		ids = append(ids, j.id)
	}
	return ids
}

func TestPeopleTakeTurnsInTheOrderShown(t *testing.T) {
	l := lineOf(1, 100, 11, 12, 13, 14, 21, 22, 31)
	want := []int64{11, 21, 31, 12, 22, 13, 14}
	for turn := range want {
		for ahead, id := range want[turn:] {
			if got := l.place(id); got != ahead+1 {
				t.Errorf("at turn %d, run %d is in place %d, want %d", turn, id, got, ahead+1)
			}
		}
		if got := admitAll(l); !slices.Equal(got, want[turn:turn+1]) {
			t.Fatalf("turn %d started %v, want %d", turn, got, want[turn])
		}
		l.running = nil
	}
}

func TestOnePersonLeavesRoomForAnother(t *testing.T) {
	l := lineOf(4, 100, 11, 12, 13, 14)
	first := admitAll(l)
	l.waiting = append(l.waiting, &job{id: 21, owner: 2})
	if got := slices.Concat(first, admitAll(l)); !slices.Equal(got, []int64{11, 12, 21}) {
		t.Errorf("started %v", got)
	}
}

func TestRunThatFitsOnlyAloneWaitsAndIsNotOvertaken(t *testing.T) {
	l := lineOf(4, 100, 11, 21, 31)
	l.waiting[1].bytes = 100
	for _, want := range []int64{11, 21, 31} {
		if got := admitAll(l); !slices.Equal(got, []int64{want}) {
			t.Fatalf("started %v, want %d alone", got, want)
		}
		l.running = nil
	}
}

func TestTimeLeft(t *testing.T) {
	var m meter
	start := time.Now()
	at := func(seconds int) time.Time { return start.Add(time.Duration(seconds) * time.Second) }
	m.start(start)
	m.recordAt(analysis.Progress{Fraction: 0.001}, at(1))
	if left := m.readAt(at(2)).SecondsLeft; left != 0 {
		t.Errorf("claimed %v s from a thousandth of the work", left)
	}
	m.recordAt(analysis.Progress{Fraction: 0.25}, at(10))
	m.recordAt(analysis.Progress{Fraction: 0.1, Stage: "later"}, at(11))
	// A quarter in 10 s is all in 40 s.
	for now, want := range map[int]float64{10: 30, 15: 25, 60: 0} {
		if got := m.readAt(at(now)); got.SecondsLeft != want || got.Fraction != 0.25 || got.Stage != "later" {
			t.Errorf("at %d s: %+v, want %v s left", now, got, want)
		}
	}
}
