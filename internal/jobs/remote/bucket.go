package remote

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// slowestTransfer, in bytes a second, sets the deadline for an object. The client's default would be
// five seconds whatever its size.
const slowestTransfer = 256 << 10

func transferTimeout(size int64) time.Duration {
	return 6*callTimeout + time.Duration(size/slowestTransfer)*time.Second
}

// bucket is one run's object store. Deleting an object leaves a marker, and deleting its bucket
// leaves nothing, so each run has its own.
type bucket struct {
	*link
	run string
}

func (b bucket) name() string { return bucketPrefix + b.run }

// isMissing holds when the run has ended, or the broker has lost its storage.
func isMissing(err error) bool {
	return errors.Is(err, jetstream.ErrBucketNotFound) || errors.Is(err, jetstream.ErrObjectNotFound)
}

// largestBody leaves room for headers under the broker's limit on a message, by default 1 MB.
func (l *link) largestBody() int { return int(min(l.conn().MaxPayload()/2, 512<<10)) }

func (b bucket) create(ctx context.Context, tableBytes int64) error {
	return b.try(ctx, callTimeout, func(ctx context.Context) error {
		return b.place(tableBytes, func(p placement) error {
			_, err := b.js().CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: b.name(), Replicas: p.replicas, MaxBytes: p.maxBytes})
			if errors.Is(err, jetstream.ErrBucketExists) { // an earlier try made it, with another placement
				return nil
			}
			return err
		})
	})
}

func (b bucket) with(ctx context.Context, timeout time.Duration, use func(context.Context, jetstream.ObjectStore) error) error {
	var store jetstream.ObjectStore
	err := b.try(ctx, callTimeout, func(ctx context.Context) (err error) {
		store, err = b.js().ObjectStore(ctx, b.name())
		return err
	})
	if err != nil {
		return err
	}
	return b.try(ctx, timeout, func(ctx context.Context) error { return use(ctx, store) })
}

func (b bucket) size(ctx context.Context, object string) (size int64, err error) {
	err = b.with(ctx, callTimeout, func(ctx context.Context, store jetstream.ObjectStore) error {
		info, err := store.GetInfo(ctx, object)
		if err == nil {
			size = int64(info.Size)
		}
		return err
	})
	return size, err
}

func (b bucket) put(ctx context.Context, object string, size int64, content io.Reader) error {
	return b.with(ctx, transferTimeout(size), func(ctx context.Context, store jetstream.ObjectStore) error {
		chunks := &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(b.largestBody(), 128<<10))}
		_, err := store.Put(ctx, jetstream.ObjectMeta{Name: object, Opts: chunks}, content)
		return err
	})
}

func (b bucket) get(ctx context.Context, object string) (content []byte, err error) {
	size, err := b.size(ctx, object)
	if err != nil {
		return nil, err
	}
	err = b.with(ctx, transferTimeout(size), func(ctx context.Context, store jetstream.ObjectStore) error {
		// A read that waits for a chunk notices its deadline, but not cancelling.
		buffer, done := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead)), make(chan error, 1)
		go func() {
			result, err := store.Get(ctx, object)
			if err == nil {
				_, err = buffer.ReadFrom(result)
				result.Close()
			}
			done <- err
		}()
		select {
		case err := <-done:
			content = buffer.Bytes()
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	return content, err
}

// pack leaves a small body to travel in its message, and stores a large one under the given name.
func (b bucket) pack(ctx context.Context, name string, content []byte) (body []byte, object string, err error) {
	if len(content) <= b.largestBody() {
		return content, "", nil
	}
	return nil, name, b.put(ctx, name, int64(len(content)), bytes.NewReader(content))
}

func (b bucket) unpack(ctx context.Context, body []byte, object string) ([]byte, error) {
	if object == "" {
		return body, nil
	}
	return b.get(ctx, object)
}

// discard frees an object's space before the run ends. If it fails, the object goes with its bucket.
// So it does under NATS 2.9, where the purge behind a deletion can cut other objects' downloads short.
func (b bucket) discard(ctx context.Context, object string) {
	if object != "" && !strings.HasPrefix(b.conn().ConnectedServerVersion(), "2.9.") {
		_ = b.with(ctx, callTimeout, func(ctx context.Context, store jetstream.ObjectStore) error { return store.Delete(ctx, object) })
	}
}
