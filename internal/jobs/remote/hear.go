package remote

import (
	"context"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// mostAttempts is how many workers may start a task and vanish before the task fails.
const mostAttempts = 3

// openTask is a task that has been queued and not answered.
type openTask struct {
	object   string     // its input, if large
	attempts []dispatch // the starts of those that were not handed back
	fraction float64
}

// hear takes a worker's report. A reply that is lost costs nothing: the worker reports again.
func (b *batch) hear(ctx context.Context, msg *nats.Msg) error {
	var d dispatch
	if readLabel(msg.Header, &d) != nil || b.open[d.Index] == nil {
		_ = msg.Respond([]byte(replyStop))
		return nil //nolint:nilerr // neither a second answer nor a stray message may end the run
	}
	t := b.open[d.Index]
	t.attempts = slices.DeleteFunc(t.attempts, func(a dispatch) bool { return a.Attempt == d.Attempt && d.Event != advanced })

	switch {
	case d.Event == started && len(t.attempts) >= mostAttempts:
		_ = msg.Respond([]byte(replyStop))
		return b.finish(ctx, d.Index, nil, t.killer())
	case d.Event == started:
		t.attempts = append(t.attempts, d)
	case d.Event == advanced:
		if d.Fraction > t.fraction && b.Progress != nil {
			t.fraction = d.Fraction
			b.Progress(d.Index, d.Fraction)
		}
	case d.Event != returned:
		return b.conclude(ctx, msg, d)
	}
	_ = msg.Respond([]byte(replyGoOn))
	return nil
}

// conclude frees the worker before it fetches a large answer. If that fails, the task has left the
// queue unanswered, and the next audit puts it back.
func (b *batch) conclude(ctx context.Context, msg *nats.Msg, d dispatch) error {
	_ = msg.Respond([]byte(replyStop))
	body, err := b.bucket.unpack(ctx, msg.Data, d.Object)
	b.bucket.discard(ctx, d.Object)
	switch {
	case err != nil:
		b.pool.link.log.Warn("an answer was lost, so its task will be done again", "worker", d.Worker, "error", err)
		return nil
	case d.Event == answered:
		return b.finish(ctx, d.Index, body, nil)
	case d.Event == failed:
		return b.finish(ctx, d.Index, nil, decodeFailure(body))
	}
	return decodeFailure(body)
}

func (b *batch) finish(ctx context.Context, i int, output []byte, failure error) error {
	b.bucket.discard(ctx, b.open[i].object)
	delete(b.open, i)
	return b.Done(i, output, failure)
}

func (t *openTask) killer() error {
	var names []string
	for _, a := range t.attempts {
		names = append(names, a.Worker)
	}
	slices.Sort(names)
	return fault.New(fault.Unavailable, "A worker died or fell silent each of the %d times that this fit was tried (on %s). It probably needs more memory than they have: use a smaller model or larger workers.",
		len(t.attempts), report.List(slices.Compact(names), mostAttempts))
}
