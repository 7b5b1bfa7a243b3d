package remote

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/task"
)

func TestAKilledWorkersTaskGoesToAnother(t *testing.T) {
	t.Parallel()
	c, g := newCluster(t), newGate()
	doomed := c.hire("doomed", 1, g.run)
	r := c.begin("a", "b", "c")
	await(t, "a task", g.entered)
	doomed.kill()
	c.hire("heir", 1, shout)
	r.want(t, "A", "B", "C")
	c.wantNothingLeft()
}

func TestATaskThatKillsItsWorkersFailsAlone(t *testing.T) {
	t.Parallel()
	c, poisoned := newCluster(t), make(chan struct{}, 100)
	r := c.begin("poison", "slow")
	for deaths := range mostAttempts {
		// The slow task is still at work whenever it shares a worker with the poison.
		w := c.hire("doomed", 2, func(ctx context.Context, input []byte, _ func(float64)) ([]byte, error) {
			if string(input) == "poison" {
				poisoned <- struct{}{}
			} else if deaths == mostAttempts-1 && pause(ctx, testAckWait/2) {
				return input, nil
			}
			<-ctx.Done()
			return nil, ctx.Err()
		})
		await(t, "the poison", poisoned)
		pause(t.Context(), testAckWait/4)
		w.kill()
	}
	c.hire("survivor", 2, func(_ context.Context, input []byte, _ func(float64)) ([]byte, error) { return input, nil })
	r.want(t, "", "slow")
	if err := r.failures[0]; !fault.Is(err, fault.Unavailable) || !strings.Contains(err.Error(), "each of the 3 times that this fit was tried (on doomed)") {
		t.Errorf("the poison failed with %v", err)
	}
	c.wantNothingLeft()
}

func TestStoppingWorkersDoesNotCountAgainstATask(t *testing.T) {
	t.Parallel()
	c, g := newCluster(t), newGate()
	r := c.begin("a")
	for range mostAttempts + 1 {
		w := c.hire("passing", 1, g.run)
		await(t, "the task", g.entered)
		w.quit()
	}
	eventually(t, "the workers to leave the list", func() bool { return len(c.pool.Status().Workers) == 0 })
	c.hire("staying", 1, shout)
	r.want(t, "A")
}

func TestARunOutlastsTheBroker(t *testing.T) {
	t.Parallel()
	for name, amnesia := range map[string]bool{"restarted": false, "restarted with an empty disk": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			empty := t.TempDir()
			c, g := newCluster(t), newGate()
			c.hire("one", 1, g.run)
			large := strings.Repeat("b", 2<<20)
			r := c.begin(large, large, "c", "d", "e", "f")
			await(t, "a task", g.entered)
			c.stop()
			c.awaitStage("NATS, which cannot be reached")
			close(g.open) // an answer is ready while there is nowhere to send it
			if amnesia {
				c.options.StoreDir = empty
			}
			c.start()
			r.want(t, strings.ToUpper(large), strings.ToUpper(large), "C", "D", "E", "F")
			c.wantNothingLeft()
		})
	}
}

func TestARunCancelledInAnOutageIsClearedLater(t *testing.T) {
	t.Parallel()
	c, g := newCluster(t), newGate()
	c.hire("one", 1, g.run)
	r := c.begin("a", "b", "c")
	await(t, "a task", g.entered)
	c.stop()
	c.awaitStage("cannot be reached")
	r.cancel()
	if err := <-r.ended; !errors.Is(err, context.Canceled) {
		t.Errorf("the run ended with %v", err)
	}
	c.start()
	await(t, "the worker to give up", g.cancelled)
	eventually(t, "NATS to be cleared", func() bool { return c.held() == 0 })
}

func TestAKilledServersRunIsClearedAndALiveOneIsNot(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	live := c.begin("a")
	c.awaitStage("a worker. None is connected")
	alone := c.held()

	killed := must(Connect(t.Context(), c.config))
	executor, _ := c.dispatch(killed)
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- executor.Execute(ctx, task.Batch{Inputs: make([][]byte, 2)}) }()
	eventually(t, "its bucket and tasks", func() bool { return c.held() >= alone+7 })
	killed.Close()
	stop()
	if err := <-ended; err == nil {
		t.Error("the killed run ended as if it were done")
	}
	eventually(t, "only the live run to be left", func() bool { return c.held() == alone })
	c.hire("one", 1, shout)
	live.want(t, "A")
}

func TestAFullBrokerFailsTheRun(t *testing.T) {
	t.Parallel()
	c := newCluster(t, func(o *server.Options) { o.JetStreamMaxStore, o.JetStreamMaxMemory = 1<<20, 1<<20 })
	c.hire("one", 1, func(context.Context, []byte, func(float64)) ([]byte, error) { return make([]byte, 4<<20), nil })
	for _, input := range []string{strings.Repeat("a", 4<<20), "a small task with a large answer"} {
		if err := <-c.begin(input).ended; !fault.Is(err, fault.Unavailable) || !strings.Contains(err.Error(), "JetStream's storage") {
			t.Errorf("the run ended with %v", err)
		}
		c.wantNothingLeft()
	}
}
