package remote

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// A consumer that no worker has pulled from for this long is an old version's, and NATS drops it.
	consumerLife = 24 * time.Hour
	// Each idle worker keeps one pull waiting. The default allows 512.
	mostWorkers = 10_000
)

// openQueue finds the work queue and this version's consumer, and makes what is missing.
func (l *link) openQueue(ctx context.Context, ackWait time.Duration) (jetstream.Stream, error) {
	stream, err := l.js().Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		err = l.place(0, func(p placement) (err error) {
			stream, err = l.js().CreateStream(ctx, jetstream.StreamConfig{
				Name: streamName, Subjects: []string{taskSubjects}, Retention: jetstream.WorkQueuePolicy,
				Replicas: p.replicas, MaxBytes: p.maxBytes, Discard: jetstream.DiscardNew,
			})
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	name := versionToken(l.version)
	consumer, err := stream.Consumer(ctx, name)
	if errors.Is(err, jetstream.ErrConsumerNotFound) || err == nil && consumer.CachedInfo().Config.AckWait != ackWait {
		_, err = stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: name, Description: "Foldwise " + l.version, FilterSubject: "foldwise.task." + name + ".>",
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackWait,
			MaxWaiting: mostWorkers, InactiveThreshold: consumerLife,
			// Each run bounds its own tasks in flight, and their deliveries. MaxDeliver would also count
			// outages and tasks handed back, and leave the task in the stream with no word to its run
			// but an advisory that can be missed.
			MaxAckPending: -1, MaxDeliver: -1,
		})
	}
	return stream, err
}

// withdraw takes tasks off the queue. It deletes them one by one, because in NATS 2.9.10, which
// Debian 12 has, purging a subject makes the consumer skip other subjects' messages too.
func (l *link) withdraw(ctx context.Context, subject string) error {
	stream, err := l.js().Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	for from := uint64(1); ; {
		msg, err := stream.GetMsg(ctx, from, jetstream.WithGetMsgSubject(subject))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		// A worker may have taken it off just now.
		if err := stream.DeleteMsg(ctx, msg.Sequence); err != nil && !errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
			return err
		}
		from = msg.Sequence + 1
	}
}
