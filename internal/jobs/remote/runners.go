package remote

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"runtime/debug"
	"time"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/cache"
)

const (
	mostRunners = 8
	runnerLife  = 30 * time.Second // on an idle worker
)

// runners is all that a worker remembers: tables by hash, and the runners of its latest runs. Any of
// it can be had again from NATS.
type runners struct {
	tables, byRun *cache.Cache
	build         func(context.Context, analysis.Spec, analysis.Input) (task.Runner, error)
}

func newRunners(tableBytes int64) *runners {
	return &runners{tables: cache.New(tableBytes), byRun: cache.New(mostRunners), build: analytics.Runner}
}

func (r *runners) get(ctx context.Context, b bucket) (task.Runner, error) {
	for {
		runner, err := cache.Get(r.byRun, b.run, func() (task.Runner, int64, error) {
			runner, err := r.load(ctx, b)
			return runner, 1, err
		})
		// Tasks share a load, and the one that began it may have been cancelled.
		if !errors.Is(err, context.Canceled) || ctx.Err() != nil {
			return runner, err
		}
	}
}

func (r *runners) load(ctx context.Context, b bucket) (task.Runner, error) {
	text, err := fetch(ctx, b, nil, manifestObject)
	if err != nil {
		return nil, err
	}
	var m manifest
	if err := json.Unmarshal(text, &m); err != nil {
		return nil, err
	}
	spec, err := analytics.ParseSpec(m.Spec)
	if err != nil {
		return nil, err
	}
	in := analysis.Input{Limits: m.Limits, Tables: map[string]*table.Table{}}
	for name, hash := range m.Tables {
		if in.Tables[name], err = r.table(ctx, b, hash); err != nil {
			return nil, err
		}
	}
	if in.Data, err = r.table(ctx, b, m.Data); err != nil {
		return nil, err
	}
	if in.Groups, err = r.table(ctx, b, m.Groups); err != nil {
		return nil, err
	}
	return r.build(ctx, spec, in)
}

func (r *runners) table(ctx context.Context, b bucket, hash string) (*table.Table, error) {
	if hash == "" {
		return nil, nil
	}
	return cache.Get(r.tables, hash, func() (*table.Table, int64, error) {
		encoded, err := fetch(ctx, b, nil, hash)
		if err != nil {
			return nil, 0, err
		}
		t, err := table.Decode(bytes.NewReader(encoded))
		return t, int64(len(encoded)), err
	})
}

func (r *runners) dropIdle() {
	if r.byRun.DropUnusedSince(time.Now().Add(-runnerLife)) {
		debug.FreeOSMemory()
	}
}

// fetch is [bucket.unpack] that waits out an outage.
func fetch(ctx context.Context, b bucket, body []byte, object string) (content []byte, err error) {
	err = insist(ctx, func() (err error) {
		content, err = b.unpack(ctx, body, object)
		return err
	})
	return content, err
}

// insist repeats a transfer until it works or cannot.
func insist(ctx context.Context, transfer func() error) error {
	for refused := refusals(0); ; {
		err := transfer()
		if err == nil || isMissing(err) {
			return err
		}
		if err := refused.lasting(err); err != nil {
			return err
		}
		if !pause(ctx, retryWait) {
			return ctx.Err()
		}
	}
}
