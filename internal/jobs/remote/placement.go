package remote

import (
	"cmp"
	"context"
	"errors"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// clusterReplicas is the fewest copies that outlast the loss of one server.
	clusterReplicas = 3
	// spareBytes is the room for tasks and answers in a stream whose account demands a bound.
	spareBytes = 256 << 20

	codeNoPeers          jetstream.ErrorCode = 10005
	codeMaxBytesRequired jetstream.ErrorCode = 10113
)

// placement is how a stream or a bucket is stored. MaxBytes of 0 is no bound.
type placement struct {
	replicas int
	maxBytes int64
}

func (l *link) wantedReplicas() int {
	if l.conn().ConnectedClusterName() == "" {
		return cmp.Or(l.config.Replicas, 1)
	}
	return cmp.Or(l.config.Replicas, clusterReplicas)
}

// place creates a stream that will hold tables of the given size. JetStream reserves all of a bound at
// once, so there is none unless the operator or the account asks for it. Where too few servers are up
// for the usual replicas, one copy is better than no run.
func (l *link) place(tableBytes int64, create func(placement) error) error {
	p := placement{replicas: l.wantedReplicas(), maxBytes: l.config.MaxBytes}
	for {
		err := create(p)
		refusal, refused := errors.AsType[*jetstream.APIError](err)
		switch {
		case refused && refusal.ErrorCode == codeMaxBytesRequired && p.maxBytes == 0:
			p.maxBytes = 2*tableBytes + spareBytes
		case refused && refusal.ErrorCode == codeNoPeers && p.replicas > 1 && l.config.Replicas == 0:
			p.replicas = 1
		default:
			return err
		}
	}
}

// replicateQueue gives more copies to a queue that was made with too few: by an earlier release, or
// while a server was down. If that cannot be done now, it is tried again later.
func (l *link) replicateQueue(ctx context.Context) {
	if l.wantedReplicas() == 1 {
		return
	}
	_ = l.try(ctx, callTimeout, func(ctx context.Context) error {
		stream, err := l.js().Stream(ctx, streamName)
		if err != nil || stream.CachedInfo().Config.Replicas >= l.wantedReplicas() {
			return err
		}
		config := stream.CachedInfo().Config
		config.Replicas = l.wantedReplicas()
		_, err = l.js().UpdateStream(ctx, config)
		return err
	})
}
