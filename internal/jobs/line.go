package jobs

import (
	"cmp"
	"slices"
)

// line decides which run is next. People take turns, and each person's runs go in order.
type line struct {
	slots   int
	memory  int64
	waiting []*job // oldest first
	running []*job
	turns   int
	// lastTurn is when each person last had a run start.
	lastTurn map[int64]int
}

func newLine(slots int, memory int64) line {
	return line{slots: slots, memory: memory, lastTurn: map[int64]int{}}
}

// order gives the waiting runs in rounds: everyone's first, then everyone's second. Within a
// round, whoever has fewest running comes first, and then whoever has waited longest for a turn.
func (l *line) order() []*job {
	round, ahead, running := map[*job]int{}, map[int64]int{}, map[int64]int{}
	for _, j := range l.running {
		running[j.owner]++
	}
	for _, j := range l.waiting {
		round[j] = ahead[j.owner]
		ahead[j.owner]++
	}
	return slices.SortedStableFunc(slices.Values(l.waiting), func(a, b *job) int {
		return cmp.Or(round[a]-round[b], running[a.owner]-running[b.owner], l.lastTurn[a.owner]-l.lastTurn[b.owner])
	})
}

// place is a waiting run's position from 1, or 0.
func (l *line) place(id int64) int {
	return 1 + slices.IndexFunc(l.order(), func(j *job) bool { return j.id == id })
}

// admit moves the next run from waiting to running, or gives nil if none can start. Nothing
// overtakes a run that waits for memory, or small runs could keep it waiting for ever.
func (l *line) admit() *job {
	if len(l.running) >= l.slots {
		return nil
	}
	free := l.memory
	for _, j := range l.running {
		free -= j.bytes
	}
	for _, j := range l.order() {
		if countOwned(l.running, j.owner) >= (l.slots+1)/2 {
			continue
		}
		if j.bytes > free && len(l.running) > 0 {
			return nil
		}
		l.waiting, l.running = without(l.waiting, j), append(l.running, j)
		l.turns++
		l.lastTurn[j.owner] = l.turns
		return j
	}
	return nil
}

func countOwned(jobs []*job, owner int64) int {
	n := 0
	for _, j := range jobs {
		if j.owner == owner {
			n++
		}
	}
	return n
}
