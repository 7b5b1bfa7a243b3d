package remote

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// run is the executor of one run.
type run struct {
	pool    *Pool
	bucket  bucket
	spec    analysis.Spec
	in      analysis.Input
	notice  *notice
	batches atomic.Int64
	staging sync.Mutex
}

// Dispatch makes in send its tasks to the workers, and say through its Progress what it is waiting
// for. Call release when the run ends. A kind that has no tasks to send is left as it is.
func (p *Pool) Dispatch(ctx context.Context, spec analysis.Spec, in *analysis.Input) (release func(), err error) {
	if _, ok := spec.(analysis.Distributed); !ok {
		return func() {}, nil
	}
	id := rand.Text()
	stopAnswering, err := p.link.subscribe(aliveSubject(id), func(msg *nats.Msg) { _ = msg.Respond(nil) })
	if err != nil {
		return nil, err
	}
	r := &run{pool: p, bucket: bucket{p.link, id}, spec: spec, in: *in, notice: &notice{report: in.Progress}}
	in.Executor, in.Progress = r, r.notice.progress
	return func() {
		stopAnswering()
		if r.batches.Load() > 0 {
			p.clear(context.WithoutCancel(ctx), id)
		}
	}, nil
}

// stage stores what workers need, unless it is there. The manifest goes last, so it vouches for the
// rest. By now the spec has its seed.
func (r *run) stage(ctx context.Context) error {
	r.staging.Lock()
	defer r.staging.Unlock()
	_, err := r.bucket.size(ctx, manifestObject)
	if !isMissing(err) {
		return err
	}
	size := cellBytes(r.in.Data) + cellBytes(r.in.Groups)
	for _, t := range r.in.Tables {
		size += cellBytes(t)
	}
	if err := r.bucket.create(ctx, size); err != nil {
		return err
	}
	m := manifest{Limits: r.in.Limits, Tables: map[string]string{}}
	for name, t := range r.in.Tables {
		if m.Tables[name], err = r.putTable(ctx, t); err != nil {
			return err
		}
	}
	if m.Data, err = r.putTable(ctx, r.in.Data); err != nil {
		return err
	}
	if m.Groups, err = r.putTable(ctx, r.in.Groups); err != nil {
		return err
	}
	if m.Spec, err = json.Marshal(r.spec); err != nil {
		return err
	}
	text, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return r.bucket.put(ctx, manifestObject, int64(len(text)), bytes.NewReader(text))
}

// cellBytes is about the size of an encoded table.
func cellBytes(t *table.Table) int64 {
	if t == nil {
		return 0
	}
	size := 8 * int64(t.Rows()) * int64(len(t.Columns))
	for _, column := range t.Columns {
		for _, level := range column.Levels {
			size += int64(len(level))
		}
	}
	return size
}

func (r *run) putTable(ctx context.Context, t *table.Table) (hash string, err error) {
	if t == nil {
		return "", nil
	}
	var encoded bytes.Buffer
	encoded.Grow(int(cellBytes(t)))
	if err := table.Encode(&encoded, t); err != nil {
		return "", err
	}
	sum := sha256.Sum256(encoded.Bytes())
	hash = hex.EncodeToString(sum[:])
	return hash, r.bucket.put(ctx, hash, int64(encoded.Len()), &encoded)
}
