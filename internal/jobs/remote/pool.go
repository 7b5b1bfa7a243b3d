package remote

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Pool is the workers on one NATS system, as a server or a command sees them. It is safe for
// concurrent use.
type Pool struct {
	link    *link
	ackWait time.Duration
	roster  roster

	stop    context.CancelFunc
	tending sync.WaitGroup
}

// Connect joins NATS, and makes the work queue if it is not there.
func Connect(ctx context.Context, config Config) (*Pool, error) {
	l, err := dial(config, "Foldwise")
	if err != nil {
		return nil, err
	}
	p := &Pool{link: l, ackWait: cmp.Or(config.AckWait, DefaultAckWait), roster: roster{link: l, heard: map[string]sighting{}}}
	if _, err = l.subscribe(statusSubject, p.roster.hear); err == nil {
		err = p.checkJetStream(ctx, config.Patient)
	}
	if err != nil {
		l.close()
		return nil, err
	}
	ctx, p.stop = context.WithCancel(context.WithoutCancel(ctx))
	p.tending.Go(func() { p.tend(ctx) })
	return p, nil
}

func (p *Pool) checkJetStream(ctx context.Context, patient bool) error {
	_ = p.link.conn().Publish(rollCallSubject, nil) // workers also report unasked
	err := p.link.try(ctx, callTimeout, func(ctx context.Context) error {
		_, err := p.link.openQueue(ctx, p.ackWait)
		return err
	})
	switch {
	case err == nil || ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return fault.New(fault.Unavailable, "NATS at %s has no JetStream for this account. Start it with nats-server -js.", p.link.hosts)
	case patient:
		return nil // each run tries again, and says what is wrong
	}
	return fault.New(fault.Unavailable, "Cannot make the work queue in NATS at %s (%v). Check JetStream's storage, limits and permissions.", p.link.hosts, err)
}

// Close leaves NATS. Runs must have been released.
func (p *Pool) Close() {
	p.stop()
	p.tending.Wait()
	p.link.close()
}

// Status is what a pool knows just now. It holds no secret.
type Status struct {
	Hosts     string
	Connected bool
	Workers   []WorkerStatus // by name
}

// Status lists the workers that have reported lately.
func (p *Pool) Status() Status {
	return Status{Hosts: p.link.hosts, Connected: p.link.conn().IsConnected(), Workers: p.roster.list()}
}

// Load adds up the workers. A refused one counts only as that.
type Load struct{ Workers, Refused, Threads, Busy int }

// Load gives the totals.
func (s Status) Load() (total Load) {
	for _, w := range s.Workers {
		if w.Refusal != "" {
			total.Refused++
			continue
		}
		total.Workers++
		total.Threads += w.Threads
		total.Busy += w.Busy
	}
	return total
}
