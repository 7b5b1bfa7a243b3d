package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/task"
)

func TestInputsAndOutputsOverTheMessageLimit(t *testing.T) {
	t.Parallel()
	for _, c := range []*cluster{newCluster(t), newCluster(t, func(o *server.Options) { o.MaxPayload = 16 << 10 })} {
		c.hire("one", 2, shout)
		edge := c.pool.link.largestBody()
		var inputs, outputs []string
		for _, size := range []int{0, edge, edge + 1, 3 << 20} {
			inputs, outputs = append(inputs, strings.Repeat("a", size)), append(outputs, strings.Repeat("A", size))
		}
		c.begin(inputs...).want(t, outputs...)
		c.wantNothingLeft()
	}
}

func TestFailuresKeepTheirKind(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.hire("one", 1, func(_ context.Context, input []byte, _ func(float64)) ([]byte, error) {
		switch string(input) {
		case "user":
			return nil, fmt.Errorf("knn: %w", fault.Fieldf("models[0].params.k", "k is too large."))
		case "panic":
			panic("bad shape")
		case "other":
			return nil, errors.New("singular")
		}
		return input, nil
	})
	r := c.begin("user", "panic", "other", "fine")
	r.want(t, "", "", "", "fine")
	want := fault.Error{Code: fault.Invalid, Field: "models[0].params.k", Message: "k is too large."}
	if got, ok := fault.As(r.failures[0]); !ok || *got != want || r.failures[0].Error() != "knn: k is too large." {
		t.Errorf("a user's error came back as %#v", r.failures[0])
	}
	if got, ok := errors.AsType[*task.PanicError](r.failures[1]); !ok || got.Value != "bad shape" || len(got.Stack) == 0 {
		t.Errorf("a panic came back as %#v", r.failures[1])
	}
	if _, safe := fault.As(r.failures[2]); safe || r.failures[2].Error() != "singular" {
		t.Errorf("an error for the log came back as %#v", r.failures[2])
	}
}

func TestALongTaskReportsProgressAndIsDeliveredOnce(t *testing.T) {
	t.Parallel()
	c, g := newCluster(t), newGate()
	c.pool = must(Connect(t.Context(), Config{URL: c.config.URL, AckWait: 3 * time.Second})) // room for a busy machine
	t.Cleanup(c.pool.Close)
	c.hire("one", 2, g.run)
	r := c.begin("a")
	await(t, "the task", g.entered)
	eventually(t, "its progress", func() bool { return r.fractions.has("0 0.5") })
	eventually(t, "the load to show", func() bool { return c.pool.Status().Load() == Load{Workers: 1, Threads: 2, Busy: 1} })
	time.Sleep(c.pool.ackWait * 3 / 2)
	close(g.open)
	r.want(t, "A")
	if len(g.entered) > 0 {
		t.Error("the task was started again")
	}
}

func TestASecondAnswerIsHarmless(t *testing.T) {
	t.Parallel()
	c, g := newCluster(t), newGate()
	c.hire("one", 2, g.run)
	tasks := must(c.pool.link.conn().SubscribeSync(taskSubjects))
	r := c.begin("a", "b", "c", "d", "e", "f")
	for range 2 {
		copied := must(tasks.NextMsg(time.Minute))
		copied.Reply = ""
		must(c.pool.link.js().PublishMsg(t.Context(), copied))
	}
	c.hire("two", 8, g.run)
	for range 8 {
		await(t, "six tasks and two copies", g.entered)
	}
	close(g.open)
	r.want(t, "A", "B", "C", "D", "E", "F")
}

func TestCancellingReachesWorkersAndSparesOtherRuns(t *testing.T) {
	t.Parallel()
	c, g := newCluster(t), newGate()
	c.hire("one", 1, g.run)
	cancelled := c.begin(slices.Repeat([]string{"a"}, 1000)...)
	await(t, "a task", g.entered)
	alone := c.held()
	other := c.begin("b", "c")
	eventually(t, "the other run's bucket and tasks", func() bool { return c.held() >= alone+7 })
	cancelled.cancel()
	if err := <-cancelled.ended; !errors.Is(err, context.Canceled) {
		t.Errorf("the run ended with %v", err)
	}
	await(t, "the worker to stop", g.cancelled)
	close(g.open)
	other.want(t, "B", "C")
	c.wantNothingLeft()
}

func TestALaterRunDoesNotWaitForAllOfAnEarlierOne(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	var done atomic.Int64
	c.hire("one", 1, func(_ context.Context, input []byte, _ func(float64)) ([]byte, error) {
		done.Add(1)
		time.Sleep(10 * time.Millisecond)
		return input, nil
	})
	const many = 5000
	long := c.begin(make([]string, many)...)
	eventually(t, "the long run to start", func() bool { return done.Load() > 0 })
	c.begin("b").want(t, "b")
	if done.Load() > many {
		t.Error("the short run waited for the long one")
	}
	long.cancel()
	if err := <-long.ended; err == nil {
		t.Error("the long run was done before it was cancelled")
	}
}

func TestWaitingHoldsNoThread(t *testing.T) {
	t.Parallel()
	c, budget := newCluster(t), task.NewBudget(1)
	c.hire("one", 1, shout)
	executor, release := c.dispatch(c.pool)
	defer release()
	enough := errors.New("enough")
	err := executor.Execute(task.WithBudget(t.Context(), budget), task.Batch{Inputs: make([][]byte, 3), Done: func(int, []byte, error) error {
		if budget.Busy() > 0 {
			t.Error("the executor holds a thread")
		}
		return enough
	}})
	if !errors.Is(err, enough) {
		t.Errorf("Done's error became %v", err)
	}
}

// BenchmarkOverhead sends tasks that do nothing to one one-thread worker. The time and the CPU are
// those of the run, the broker and the worker together; the traffic is the run's and the worker's.
func BenchmarkOverhead(b *testing.B) {
	for _, size := range []int{1 << 10, 100 << 10, 2 << 20} {
		b.Run(fmt.Sprintf("answer=%dKB", size>>10), func(b *testing.B) {
			c, answer := newCluster(b), make([]byte, size)
			w := c.hire("one", 1, func(context.Context, []byte, func(float64)) ([]byte, error) { return answer, nil })
			executor, release := c.dispatch(c.pool)
			defer release()
			execute := func(n int) (messages, bytes float64) {
				work := task.Batch{Inputs: slices.Repeat([][]byte{make([]byte, 128)}, n), Done: func(_ int, _ []byte, err error) error { return err }}
				if err := executor.Execute(b.Context(), work); err != nil {
					b.Fatal(err)
				}
				run, worker := c.pool.link.conn().Stats(), w.link.conn().Stats()
				return float64(run.InMsgs + run.OutMsgs + worker.InMsgs + worker.OutMsgs), float64(run.InBytes + run.OutBytes + worker.InBytes + worker.OutBytes)
			}
			messagesBefore, bytesBefore := execute(1)
			b.ResetTimer()
			messages, bytes := execute(b.N)
			b.StopTimer()
			b.ReportMetric((messages-messagesBefore)/float64(b.N), "messages/op")
			b.ReportMetric((bytes-bytesBefore)/float64(b.N), "wire-B/op")
		})
	}
}
