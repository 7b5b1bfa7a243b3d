package web

import (
	"context"
	"log/slog"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/jobs"
)

// gated runs one run at a time, each held at its start until it is told that it has done enough.
func gated() jobs.Config {
	return jobs.Config{Running: 1, Dispatch: func(ctx context.Context, _ analysis.Spec, in *analysis.Input) (func(), error) {
		in.Progress(analysis.Progress{Fraction: 0.5, Stage: "Held"})
		select {
		case <-in.Enough:
			return func() {}, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}}
}

func TestQueueIsFairAndShowsPlaces(t *testing.T) {
	queue := gated()
	queue.Queued = 2
	s := start(t, Config{Queue: queue})
	busy, other := s.join("busy", db.Member), s.join("other", db.Member)
	dataset := busy.upload()
	first := busy.queue(dataset, lineSpec).id()
	eventually(t, func() bool { return busy.do("GET ~/runs/%d", first).text("stage") == "Held" })
	busy.do("GET ~/runs/%d", first).has("status", "running")
	if progress := must(strconv.ParseFloat(busy.do("GET ~/runs/1").text("progress"), 64)); !(progress >= 0.5 && progress < 0.9) {
		t.Errorf("half of the work shows as %v", progress)
	}
	second, third := busy.queue(dataset, lineSpec).id(), busy.queue(dataset, lineSpec).id()
	busy.queue(dataset, lineSpec).problem(409, "--max-queued")
	late := other.queue(dataset, lineSpec).id()
	other.do("GET ~/runs/%d", late).has("place", "1")
	busy.do("GET ~/runs/%d", third).has("place", "3")

	busy.do("POST ~/runs/%d/cancel", second).has("status", "cancelled")
	busy.do("GET ~/runs/%d", third).has("place", "2")
	busy.do("POST ~/runs/%d/stop", third).problem(409, "not running")
	busy.json("POST ~/runs/%d/predict", oneRow, first).problem(409, "not finished")
	busy.do("POST ~/runs/%d/stop", first).want(200)
	busy.await(first, db.Done)
	other.await(late, db.Running)
	busy.do("POST ~/runs/%d/cancel", first).has("status", "done")
	other.do("DELETE ~/runs/%d", late).want(204)
	busy.await(third, db.Running)
}

func TestCancelFreesTheThreads(t *testing.T) {
	s := start(t, Config{})
	c := s.stranger()
	run := c.queue(c.upload(), slowSpec).want(202).id()
	eventually(t, func() bool { return s.queue.Budget().Busy() == s.queue.Budget().Size() })
	c.do("POST ~/runs/%d/cancel", run).has("status", "cancelled")
	eventually(t, func() bool {
		_, running := s.queue.Load()
		return running == 0 && s.queue.Budget().Busy() == 0
	})
	c.do("GET ~/runs/%d", run).has("status", "cancelled")
}

func TestRestartGoesOnWithTheRunningAndTheQueued(t *testing.T) {
	s := start(t, Config{Queue: gated()})
	c := s.stranger()
	dataset := c.upload()
	cutOff, waiting := c.queue(dataset, lineSpec).id(), c.queue(dataset, lineSpec).id()
	c.await(cutOff, db.Running)
	s.stop()

	c = start(t, Config{Dir: s.Dir()}).stranger()
	c.await(cutOff, db.Done)
	c.await(waiting, db.Done)
	eventually(t, func() bool { return c.site.countFiles("journals") == 0 })
}

func TestPanicFailsOneRun(t *testing.T) {
	var log strings.Builder
	var calls atomic.Int32
	s := start(t, Config{Log: slog.New(slog.NewTextHandler(&log, nil)), Queue: jobs.Config{
		Dispatch: func(context.Context, analysis.Spec, *analysis.Input) (func(), error) {
			if calls.Add(1) == 1 {
				panic("a private detail")
			}
			return func() {}, nil
		},
	}})
	c := s.stranger()
	dataset := c.upload()
	failed := c.await(c.queue(dataset, lineSpec).id(), db.Failed).want(200, "fault in Foldwise")
	c.run(dataset, lineSpec)
	s.stop()
	if strings.Contains(failed.body, "a private detail") || !strings.Contains(log.String(), "a private detail") {
		t.Errorf("the panic belongs in the log alone:\n%s\n%s", failed.body, &log)
	}
}

func TestContinuedRunGetsItsParentsExtras(t *testing.T) {
	extras := make(chan bool, 3)
	c := start(t, Config{Queue: jobs.Config{Dispatch: func(_ context.Context, _ analysis.Spec, in *analysis.Input) (func(), error) {
		extras <- in.Earlier != nil
		return func() {}, nil
	}}}).stranger()
	run := c.run(c.upload(), lineSpec)
	c.await(c.do("POST ~/runs/%d/continue", run).want(202).id(), db.Done)
	c.await(c.do("POST ~/runs/%d/rerun", run).want(202).id(), db.Done)
	if got := [3]bool{<-extras, <-extras, <-extras}; got != [3]bool{false, true, false} {
		t.Errorf("the run, its continuation and its rerun had earlier extras: %v", got)
	}
}

func TestRunThatCannotFitIsRefused(t *testing.T) {
	limits := analysis.DefaultLimits()
	limits.Memory = 100
	c := start(t, Config{Queue: jobs.Config{Limits: limits}}).stranger()
	c.queue(c.upload(), lineSpec).problem(413, "--max-memory")
	c.do("GET ~/runs").has("items", "[]")
}

func TestBackupDuringFitsRestoresTheSame(t *testing.T) {
	s := start(t, Config{})
	c := s.join("admin", db.Admin)
	dataset := c.upload()
	done := c.run(dataset, classSpec)
	c.json("POST ~/runs/%d/comments", `{"text": "Keep this."}`, done).want(201)
	fitting := c.queue(dataset, slowSpec).id()
	c.await(fitting, db.Running)
	for range 5 {
		c.queue(dataset, lineSpec).want(202)
	}
	backup, elsewhere := filepath.Join(t.TempDir(), "backup.zip"), t.TempDir()
	must(0, db.Backup(t.Context(), s.Dir(), backup))
	c.do("POST ~/runs/%d/cancel", fitting).has("status", "cancelled")
	must(db.Restore(t.Context(), backup, elsewhere))

	restored := *c
	restored.site = start(t, Config{Dir: elsewhere})
	for _, ask := range []func(*client) *reply{
		func(c *client) *reply { return c.do("GET ~/runs/%d", done) },
		func(c *client) *reply { return c.do("GET ~/runs/%d/comments", done) },
		func(c *client) *reply { return c.do("GET ~/datasets/%d/table", dataset) },
		func(c *client) *reply { return c.json("POST ~/runs/%d/predict", oneRow, done) },
	} {
		ask(&restored).want(200, ask(c).want(200).body)
	}
	restored.await(fitting, db.Running)
	restored.do("POST ~/runs/%d/cancel", fitting).want(200)
	// Each of the others was done, running or queued at the moment of the backup.
	for id := fitting + 1; id <= fitting+5; id++ {
		restored.await(id, db.Done)
		restored.predictsTheLine(id)
	}
}
