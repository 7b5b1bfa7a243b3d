package remote

import (
	"context"
	"crypto/rand"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/foldwise/foldwise/analytics/task"
)

const (
	progressInterval = 250 * time.Millisecond
	longestBeat      = 2 * time.Second
)

// errSettled ends an attempt that its run needs no more of: it is answered, or no longer wanted.
var errSettled = errors.New("the task is settled")

// attempt is one worker's try at one task.
type attempt struct {
	*Worker
	order
	id       string
	msg      jetstream.Msg
	bucket   bucket
	stop     context.CancelCauseFunc
	fraction atomic.Uint64 // a float's bits
}

// handle does a task and acknowledges it. An acknowledgement that is lost brings the task back, and
// its run then turns it down.
func (w *Worker) handle(working context.Context, msg jetstream.Msg) {
	ctx, stop := context.WithCancelCause(working)
	a := &attempt{Worker: w, id: rand.Text(), msg: msg, stop: stop}
	var beating sync.WaitGroup
	defer beating.Wait()
	defer stop(nil)
	if err := readLabel(msg.Headers(), &a.order); err != nil || a.AckWait <= 0 {
		w.link.log.Warn("dropped a message that is not a task", "subject", msg.Subject())
		_ = msg.Term()
		return
	}
	a.bucket = bucket{w.link, a.order.Run}
	unsubscribe, err := w.link.subscribe(a.ended(), func(*nats.Msg) { stop(errSettled) })
	if err != nil {
		return
	}
	defer unsubscribe()
	beating.Go(func() {
		for pause(ctx, a.beat()) {
			_ = msg.InProgress() // the next is sent well within the wait
		}
	})

	if places := a.places(); w.floor.Acquire(ctx, places) == nil {
		if a.deliver(ctx, dispatch{Event: started}, nil, 0); ctx.Err() == nil {
			beating.Go(func() { a.reportProgress(ctx) })
			a.work(ctx)
		}
		w.floor.Release(places)
	}
	if errors.Is(context.Cause(ctx), errSettled) {
		_ = msg.Ack()
	} else {
		a.handBack()
		_ = msg.Nak()
	}
}

func (a *attempt) beat() time.Duration { return min(longestBeat, a.AckWait/4) }

// places gives a task's last attempt the worker to itself, so that tasks that only shared a worker
// with a killer do not share its fate.
func (a *attempt) places() int64 {
	if about, err := a.msg.Metadata(); err == nil && about.NumDelivered >= mostAttempts {
		return int64(a.budget.Size())
	}
	return 1
}

func (a *attempt) work(ctx context.Context) {
	event, body, err := a.compute(ctx)
	var object string
	if err == nil {
		content := body
		err = insist(ctx, func() (err error) {
			body, object, err = a.bucket.pack(ctx, a.id, content)
			return err
		})
	}
	switch {
	case ctx.Err() != nil:
	case isMissing(err):
		// Once the task is off the queue, its run stores everything again.
		a.handBack()
		a.stop(errSettled)
	case err != nil:
		a.link.log.Error("cannot work for a run", "error", err)
		a.deliver(ctx, dispatch{Event: stranded}, encodeFailure(err), a.AckWait)
	default:
		a.finished.Add(1)
		a.deliver(ctx, dispatch{Event: event, Object: object}, body, a.AckWait)
	}
}

// compute gives the task's output or its failure. An error is not the task's own.
func (a *attempt) compute(ctx context.Context) (outcome event, body []byte, err error) {
	runner, err := a.runners.get(ctx, a.bucket)
	if err != nil {
		return "", nil, err
	}
	input, err := fetch(ctx, a.bucket, a.msg.Data(), a.Object)
	if err != nil {
		return "", nil, err
	}
	err = task.Local{}.Execute(ctx, task.Batch{
		Inputs: [][]byte{input}, Run: runner,
		Progress: func(_ int, fraction float64) { a.fraction.Store(math.Float64bits(fraction)) },
		Done: func(_ int, output []byte, failure error) error {
			if outcome, body = answered, output; failure != nil {
				outcome, body = failed, encodeFailure(failure)
			}
			return nil
		},
	})
	return outcome, body, err
}

// reportProgress also reports when there is none, to learn whether the task is still wanted.
func (a *attempt) reportProgress(ctx context.Context) {
	for last, at := uint64(0), time.Now(); pause(ctx, progressInterval); {
		if now := a.fraction.Load(); now != last || time.Since(at) >= a.beat() {
			a.deliver(ctx, dispatch{Event: advanced, Fraction: math.Float64frombits(now)}, nil, a.AckWait)
			last, at = now, time.Now()
		}
	}
}

// deliver sends a report until the run replies, and ends the attempt if the run says so. It also ends
// it when NATS has known of no such run for longer than patience: the run is gone, or will queue
// the task again when it is back.
func (a *attempt) deliver(ctx context.Context, d dispatch, body []byte, patience time.Duration) {
	msg, err := a.message(d, body)
	if err != nil {
		return // a fraction that is not a number
	}
	for since := time.Now(); ; {
		var reply *nats.Msg
		err := a.link.try(ctx, callTimeout, func(ctx context.Context) (err error) {
			reply, err = a.link.conn().RequestMsgWithContext(ctx, msg)
			return err
		})
		switch {
		case err == nil && string(reply.Data) == replyGoOn:
			return
		case err == nil, errors.Is(err, nats.ErrNoResponders) && time.Since(since) >= patience:
			a.stop(errSettled)
			return
		case !errors.Is(err, nats.ErrNoResponders):
			since = time.Now()
		}
		if !pause(ctx, retryWait) {
			return
		}
	}
}

// handBack tells the run not to count this attempt against the task.
func (a *attempt) handBack() {
	if msg, err := a.message(dispatch{Event: returned}, nil); err == nil {
		_ = a.link.conn().PublishMsg(msg) // at worst it is counted
	}
}

func (a *attempt) message(d dispatch, body []byte) (*nats.Msg, error) {
	d.Index, d.Attempt, d.Worker = a.Index, a.id, a.self.Name
	return labelled(a.reports(), d, body)
}
