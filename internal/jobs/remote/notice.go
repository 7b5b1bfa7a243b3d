package remote

import (
	"sync"

	"github.com/foldwise/foldwise/analytics/analysis"
)

// Waiting begins the stage of a run that is held up, for want of a worker or of NATS.
const Waiting = "Waiting for "

// holdUp says what a run is waiting for, or is empty. trouble is its last failure to use JetStream.
func (s Status) holdUp(trouble error) string {
	switch {
	case !s.Connected:
		return Waiting + "NATS, which cannot be reached. The run goes on once it is back."
	case trouble != nil:
		return Waiting + "NATS, whose JetStream does not answer. The run goes on once it does."
	case s.Load().Workers > 0:
		return ""
	case len(s.Workers) > 0:
		return Waiting + "a worker. " + s.Workers[0].Refusal
	}
	return Waiting + "a worker. None is connected: start one with webapp worker."
}

// notice passes on a run's progress, with any hold-up in place of its stage.
type notice struct {
	report func(analysis.Progress) // may be nil

	mu     sync.Mutex
	latest analysis.Progress
	holdUp string
}

func (n *notice) progress(p analysis.Progress) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.latest = p
	n.show()
}

func (n *notice) hold(why string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if why != n.holdUp {
		n.holdUp = why
		n.show()
	}
}

func (n *notice) show() {
	p := n.latest
	if n.holdUp != "" {
		p.Stage = n.holdUp
	}
	if n.report != nil {
		n.report(p)
	}
}
