package remote

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/foldwise/foldwise/analytics/task"
)

const (
	lookInterval = 100 * time.Millisecond
	// Reports past this backlog are dropped, and their workers send them again.
	reportBacklog = 8192
	// withdrawTimeout keeps cancelling quick when the broker hangs. Workers drop what is left.
	withdrawTimeout = 500 * time.Millisecond
)

// batch is one call of Execute. All of it runs on the caller's goroutine.
type batch struct {
	*run
	task.Batch
	id   batchID
	next int               // the first task that has not been queued
	open map[int]*openTask // queued and not yet answered

	window   int
	goingAt  time.Time // when nothing last held it up
	spell    context.Context
	auditAt  time.Time
	trouble  error // from the last try at the queue
	refusals refusals
}

// Execute implements [task.Executor]. It holds no thread of the budget.
func (r *run) Execute(ctx context.Context, work task.Batch) error {
	b := &batch{run: r, Batch: work, id: batchID{r.bucket.run, r.batches.Add(1)}, open: map[int]*openTask{}}
	reports := make(chan *nats.Msg, reportBacklog)
	unsubscribe, err := r.pool.link.subscribe(b.id.reports(), func(msg *nats.Msg) {
		select {
		case reports <- msg:
		default:
		}
	})
	if err != nil {
		return err
	}
	defer b.end(context.WithoutCancel(ctx), unsubscribe)
	looks := time.NewTicker(lookInterval)
	defer looks.Stop()

	b.look()
	for ctx.Err() == nil && (len(b.open) > 0 || b.next < len(b.Inputs)) {
		if err := b.supply(ctx); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
		case <-looks.C:
			b.look()
		case msg := <-reports:
			if err := task.Safely(func() error { return b.hear(ctx, msg) }); err != nil {
				return err
			}
		}
	}
	return context.Cause(ctx)
}

// look sizes the window, and says what holds the run up. Only a little more than the workers can
// take is queued, so that a run that starts later does not wait behind all of this one.
func (b *batch) look() {
	status := b.pool.Status()
	threads := status.Load().Threads
	b.window = threads + max(2, threads/4)
	if b.pool.link.spell() != b.spell {
		return // what is known dates from before the connection
	}
	if why := status.holdUp(b.trouble); why == "" {
		b.goingAt = time.Now()
		b.notice.hold("")
	} else if time.Since(b.goingAt) > statusInterval {
		b.notice.hold(why)
	}
}

// supply keeps the queue filled. It fails only if waiting cannot help.
func (b *batch) supply(ctx context.Context) error {
	if spell := b.pool.link.spell(); spell != b.spell {
		// An outage has tasks delivered again although their workers live.
		for _, t := range b.open {
			t.attempts = nil
		}
		b.spell, b.auditAt, b.goingAt = spell, time.Time{}, time.Now()
	}
	if !time.Now().Before(b.auditAt) {
		b.trouble = b.audit(ctx)
		b.auditAt = time.Now().Add(b.pool.ackWait / 3)
	} else if b.trouble != nil {
		return nil //nolint:nilerr // The trouble was judged when it arose; the next audit tries again.
	}
	for b.trouble == nil && len(b.open) < b.window && b.next < len(b.Inputs) {
		b.open[b.next] = &openTask{}
		b.trouble = b.publish(ctx, b.next)
		b.next++
	}
	if b.trouble != nil {
		b.auditAt = time.Now().Add(retryWait)
	}
	return b.refusals.lasting(b.trouble)
}

// audit restores whatever NATS should hold and does not: the queue, the run's tables, open tasks.
func (b *batch) audit(ctx context.Context) error {
	if err := b.stage(ctx); err != nil {
		return err
	}
	var queued map[string]uint64
	err := b.pool.link.try(ctx, callTimeout, func(ctx context.Context) error {
		stream, err := b.pool.link.openQueue(ctx, b.pool.ackWait)
		if err != nil || len(b.open) == 0 {
			return err
		}
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(b.subject("*")))
		if err == nil {
			queued = info.State.Subjects
		}
		return err
	})
	for _, i := range slices.Sorted(maps.Keys(b.open)) {
		if err == nil && queued[b.subject(strconv.Itoa(i))] == 0 {
			err = b.publish(ctx, i)
		}
	}
	return err
}

func (b *batch) subject(index string) string { return b.id.tasks(b.pool.link.version, index) }

func (b *batch) publish(ctx context.Context, i int) error {
	body, object, err := b.bucket.pack(ctx, b.subject(strconv.Itoa(i)), b.Inputs[i])
	if err != nil {
		return err
	}
	b.open[i].object = object
	msg, err := labelled(b.subject(strconv.Itoa(i)), order{batchID: b.id, Index: i, AckWait: b.pool.ackWait, Object: object}, body)
	if err != nil {
		return err
	}
	return b.pool.link.try(ctx, callTimeout, func(ctx context.Context) error {
		_, err := b.pool.link.js().PublishMsg(ctx, msg)
		return err
	})
}

// end stops the workers that still have a task of the batch. One that misses this finds that nobody
// takes its reports, so no failure here matters.
func (b *batch) end(ctx context.Context, unsubscribe func()) {
	l := b.pool.link
	unsubscribe()
	_ = l.conn().Publish(b.id.ended(), nil)
	if len(b.open) > 0 {
		_ = l.try(ctx, withdrawTimeout, func(ctx context.Context) error { return l.withdraw(ctx, b.subject("*")) })
	}
	b.notice.hold("")
}
