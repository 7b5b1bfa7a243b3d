package remote

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// tend clears away the runs that could not clear up after themselves: their process was killed, or
// NATS was down when they ended. A run must be silent twice, an acknowledgement wait apart, so that
// one that is only reconnecting need not send its tables again.
func (p *Pool) tend(ctx context.Context) {
	var suspects map[string]bool
	for alive := true; alive; alive = pause(ctx, p.ackWait) {
		p.link.replicateQueue(ctx)
		silent := map[string]bool{}
		for _, run := range p.storedRuns(ctx) {
			if silent[run] = p.isSilent(ctx, run); silent[run] && suspects[run] {
				p.clear(ctx, run)
			}
		}
		suspects = silent
	}
}

// storedRuns lists the runs that have a bucket. A list that is cut short is made again next time.
func (p *Pool) storedRuns(ctx context.Context) (runs []string) {
	_ = p.link.try(ctx, callTimeout, func(ctx context.Context) error {
		for name := range p.link.js().ObjectStoreNames(ctx).Name() {
			if run, ours := strings.CutPrefix(name, bucketPrefix); ours {
				runs = append(runs, run)
			}
		}
		return nil
	})
	return runs
}

func (p *Pool) isSilent(ctx context.Context, run string) bool {
	return errors.Is(p.link.try(ctx, callTimeout, func(ctx context.Context) error {
		_, err := p.link.conn().RequestWithContext(ctx, aliveSubject(run), nil)
		return err
	}), nats.ErrNoResponders)
}

// clear removes all that a run has in NATS. The bucket goes last, since it is how tend finds the run.
func (p *Pool) clear(ctx context.Context, run string) {
	err := p.link.try(ctx, callTimeout, func(ctx context.Context) error {
		if err := p.link.withdraw(ctx, runTasks(run)); err != nil {
			return err
		}
		return p.link.js().DeleteObjectStore(ctx, bucketPrefix+run)
	})
	if err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) && !isMissing(err) {
		p.link.log.Warn("a run's data is still in NATS, and will be removed later", "error", err)
	}
}
