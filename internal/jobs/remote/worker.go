package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	"github.com/foldwise/foldwise/analytics/task"
)

// DefaultCacheBytes is the default of [WorkerConfig.CacheBytes].
const DefaultCacheBytes = 1 << 30

const pullTimeout = 10 * time.Second

// WorkerConfig describes a worker.
type WorkerConfig struct {
	Config
	Name string
	// Threads is also the most tasks at once. Zero means one for each core.
	Threads int
	// CacheBytes bounds the tables that are kept between runs.
	CacheBytes int64
}

// Worker does the tasks of any run of its own version.
type Worker struct {
	link    *link
	self    WorkerStatus
	budget  *task.Budget
	runners *runners
	// floor has a place for each thread. A task that may have killed workers takes them all.
	floor    *semaphore.Weighted
	finished atomic.Int64
}

// NewWorker joins NATS. It takes no task until [Worker.Run].
func NewWorker(config WorkerConfig) (*Worker, error) {
	l, err := dial(config.Config, "Foldwise worker "+config.Name)
	if err != nil {
		return nil, err
	}
	budget := task.NewBudget(config.Threads)
	return &Worker{
		link: l, budget: budget, floor: semaphore.NewWeighted(int64(budget.Size())),
		self:    WorkerStatus{ID: rand.Text(), Name: config.Name, Version: l.version, Started: time.Now(), Threads: budget.Size()},
		runners: newRunners(cmp.Or(config.CacheBytes, DefaultCacheBytes)),
	}, nil
}

// Run works until ctx ends. It then hands back its unfinished tasks and leaves NATS.
func (w *Worker) Run(ctx context.Context) error {
	defer w.link.close()
	refusals, err := w.listen()
	if err != nil {
		return err
	}
	w.link.log.Info("ready for tasks", "worker", w.self.Name, "threads", w.self.Threads, "nats", w.link.hosts)
	// Tasks stop only after the last pull has, or one that is handed back could be delivered to it.
	working, stop := context.WithCancel(task.WithBudget(context.WithoutCancel(ctx), w.budget))
	var busy sync.WaitGroup
	busy.Go(func() { w.keepHouse(working, refusals) })

	var consumer jetstream.Consumer
	for slots := semaphore.NewWeighted(int64(w.budget.Size())); slots.Acquire(ctx, 1) == nil; {
		var msg jetstream.Msg
		if msg, consumer = w.pull(ctx, consumer); msg == nil {
			slots.Release(1)
			continue
		}
		busy.Go(func() {
			defer slots.Release(1)
			w.handle(working, msg)
		})
	}
	stop()
	busy.Wait()
	w.announce("", true)
	return nil
}

// pull asks for one task, so that none waits here while another worker is idle. Without a task it
// gives no consumer either, to have it looked up afresh: a pool makes it, and may have made it anew.
func (w *Worker) pull(ctx context.Context, consumer jetstream.Consumer) (msg jetstream.Msg, _ jetstream.Consumer) {
	err := w.link.try(ctx, pullTimeout, func(ctx context.Context) (err error) {
		if consumer == nil {
			if consumer, err = w.link.js().Consumer(ctx, streamName, versionToken(w.link.version)); err != nil {
				return err
			}
		}
		msg, err = consumer.Next(jetstream.FetchContext(ctx))
		return err
	})
	if err == nil {
		return msg, consumer
	}
	if !errors.Is(err, nats.ErrTimeout) {
		pause(ctx, retryWait)
	}
	return nil, nil
}

// listen answers roll calls, and logs each refusal once. It gives the subject for refusals.
func (w *Worker) listen() (refusals string, err error) {
	refusals = w.link.conn().NewInbox()
	told := map[string]bool{"": true} // an empty reply is the broker saying that no pool listens
	_, err = w.link.subscribe(refusals, func(msg *nats.Msg) {
		if why := string(msg.Data); !told[why] {
			told[why] = true
			w.link.log.Warn(why)
		}
	})
	if err == nil {
		_, err = w.link.subscribe(rollCallSubject, func(*nats.Msg) { w.announce(refusals, false) })
	}
	return refusals, err
}

func (w *Worker) keepHouse(ctx context.Context, refusals string) {
	for alive := true; alive; alive = pause(ctx, statusInterval) {
		w.announce(refusals, false)
		if w.budget.Busy() == 0 {
			w.runners.dropIdle()
		}
	}
}

func (w *Worker) announce(replyTo string, leaving bool) {
	status := w.self
	status.Busy, status.Tasks, status.Leaving = w.budget.Busy(), w.finished.Load(), leaving
	if text, err := json.Marshal(status); err == nil {
		_ = w.link.conn().PublishMsg(&nats.Msg{Subject: statusSubject, Reply: replyTo, Data: text}) // another follows
	}
}
