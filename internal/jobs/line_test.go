package jobs

import (
	"bytes"
	"encoding/gob"
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/jobs/remote"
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
	m.start(start, 0)
	m.recordAt(analysis.Progress{Fraction: 0.001}, at(1))
	if left := m.readAt(at(2)).SecondsLeft; left != 0 {
		t.Errorf("claimed %v s from a thousandth of the work", left)
	}
	m.recordAt(analysis.Progress{Fraction: 0.25}, at(10))
	m.recordAt(analysis.Progress{Fraction: 0.1, Stage: "later"}, at(11))
	// A quarter in 10 s is all in 40 s.
	last := 0.0
	for _, step := range [][2]int{{10, 30}, {15, 25}, {60, 0}, {200, 0}} {
		got := m.readAt(at(step[0]))
		if got.SecondsLeft != float64(step[1]) || !(got.Fraction > last && got.Fraction >= 0.25 && got.Fraction < 0.99) || got.Stage != "later" {
			t.Errorf("at %d s: %+v, want %d s left and more than %v done", step[0], got, step[1], last)
		}
		last = got.Fraction
	}
	m.recordAt(analysis.Progress{Stage: remote.Waiting + " a worker"}, at(200))
	if got := m.readAt(at(300)).Fraction; got != last {
		t.Errorf("a run that waits moved from %v to %v", last, got)
	}
}

func TestEstimatesFollowThePaceSeen(t *testing.T) {
	keys := func(method string) []string {
		return paceKeys(&db.Run{RunSummary: db.RunSummary{Kind: "train"}, Spec: []byte(`{"models": [{"method": "` + method + `"}]}`)})
	}
	var p paces
	p.learn(keys("rf"), 40*time.Second, 10)
	p.learn(keys("gbm"), 10*time.Second, 10)
	p.learn(keys("lm"), 50*time.Millisecond, 0.0001)
	for method, want := range map[string]float64{"rf": 4, "gbm": 1, "lm": 2} { // the last is the geometric mean of the others
		if got := p.of(keys(method)); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s: %v, want %v", method, got, want)
		}
	}
}

func TestAJournalKeepsWholeAnswersOfItsOwnBuild(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	reopen := func(build string) *journal {
		j, err := openJournal(path, build)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { j.file.Close() })
		return j
	}
	j := reopen("one")
	j.add(answered, taskKey{1}, []byte("first"))
	j.add(answered, taskKey{2}, []byte("second"))
	if err := j.file.Truncate(j.end - 1); err != nil {
		t.Fatal(err)
	}
	for crashes := range mostCrashes + 1 {
		j = reopen("one")
		if got, _ := j.answer(taskKey{1}); string(got) != "first" || len(j.answers) != 1 || j.crashes != crashes {
			t.Errorf("got %q of %d answers, after %d crashes and not %d", got, len(j.answers), j.crashes, crashes)
		}
	}
	if j = reopen("two"); len(j.answers) > 0 || j.crashes > 0 {
		t.Errorf("another build has %d answers and %d crashes", len(j.answers), j.crashes)
	}
}

func TestATasksKeyDoesNotDependOnGobsTypeIDs(t *testing.T) {
	type first struct{ Values []int }
	type second struct{ Values []int } // stands for the same type, met later in another process
	key := func(value any) taskKey {
		var encoded bytes.Buffer
		if err := gob.NewEncoder(&encoded).Encode(value); err != nil {
			t.Fatal(err)
		}
		return keyOf(encoded.Bytes())
	}
	long := make([]int, 1000)
	if key(first{long}) != key(second{long}) || key(first{long}) == key(first{append(long[1:], 1)}) {
		t.Error("keys do not follow the values alone")
	}
}
