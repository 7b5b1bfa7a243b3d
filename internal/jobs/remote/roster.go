package remote

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	statusInterval = time.Second
	statusLife     = 10 * statusInterval
)

// WorkerStatus is what a worker says of itself. Every version must be able to read it.
type WorkerStatus struct {
	ID      string    `json:"id"`
	Name    string    `json:"name"`
	Version string    `json:"version"`
	Started time.Time `json:"started"`
	Threads int       `json:"threads"`
	Busy    int       `json:"busy"`
	Tasks   int64     `json:"tasks"` // finished since it started
	Leaving bool      `json:"leaving,omitempty"`
	// Refusal says why the pool gives it no tasks, or is empty.
	Refusal string `json:"-"`
}

type sighting struct {
	WorkerStatus
	at time.Time
}

// roster is the workers that a pool has heard from. Tasks flow without it: it sizes a run's share of
// the queue, and tells people what is going on.
type roster struct {
	link  *link
	mu    sync.Mutex
	heard map[string]sighting
}

func (r *roster) hear(msg *nats.Msg) {
	var w WorkerStatus
	if json.Unmarshal(msg.Data, &w) != nil {
		return
	}
	if w.Version != r.link.version {
		w.Refusal = fmt.Sprintf("Worker %s is refused: it has version %s, and the runs need %s.", w.Name, w.Version, r.link.version)
		_ = msg.Respond([]byte(w.Refusal)) // it is told again at its next report
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	_, known := r.heard[w.ID]
	r.heard[w.ID] = sighting{w, time.Now()}
	switch {
	case w.Leaving:
		delete(r.heard, w.ID)
		r.link.log.Info("a worker left", "worker", w.Name)
	case !known && w.Refusal != "":
		r.link.log.Warn(w.Refusal)
	case !known:
		r.link.log.Info("a worker joined", "worker", w.Name, "threads", w.Threads)
	}
}

func (r *roster) list() (workers []WorkerStatus) {
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.DeleteFunc(r.heard, func(_ string, s sighting) bool { return time.Since(s.at) > statusLife })
	for _, s := range r.heard {
		workers = append(workers, s.WorkerStatus)
	}
	slices.SortFunc(workers, func(a, b WorkerStatus) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return workers
}
