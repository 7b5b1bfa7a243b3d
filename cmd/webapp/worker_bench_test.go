//go:build unix

package main

import (
	"context"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/jobs/remote"
)

// BenchmarkScaling runs the default ensemble on one worker process and on two, each of one thread.
// The run and the broker are in this process, with every core. docs/scaling.md explains the figures.
func BenchmarkScaling(b *testing.B) {
	for _, sample := range []struct{ name, outcome string }{{"concrete", "compressive_strength"}, {"churn", "churn"}} {
		b.Run(sample.name, func(b *testing.B) {
			data, _, err := table.ReadFile(b.Context(), "../../internal/samples/data/"+sample.name+".csv", table.ReadOptions{})
			if err != nil {
				b.Fatal(err)
			}
			spec := fmt.Sprintf(`{"kind": "ensemble", "formula": "%s ~ .", "seed": 1}`, sample.outcome)
			var one, two stopwatch
			for b.Loop() {
				one.time(b, 1, spec, data)
				two.time(b, 2, spec, data)
			}
			n := float64(b.N)
			b.ReportMetric(one.whole.Seconds()/n, "one-s")
			b.ReportMetric(two.whole.Seconds()/n, "two-s")
			b.ReportMetric(one.whole.Seconds()/two.whole.Seconds(), "speed-up")
			b.ReportMetric(one.tasks.Seconds()/two.tasks.Seconds(), "tasks-speed-up")
			b.ReportMetric((two.whole-two.tasks).Seconds()/n, "serial-s")
			b.ReportMetric(one.workersCPU.Seconds()/n, "workers-cpu-s")
			b.ReportMetric(float64(one.count)/n, "tasks")
			b.ReportMetric(float64(one.bytes)/float64(one.count), "B/task")
		})
	}
}

// stopwatch is an executor that measures another.
type stopwatch struct {
	task.Executor
	whole, tasks, workersCPU time.Duration
	count, bytes             int
}

func (s *stopwatch) Execute(ctx context.Context, batch task.Batch) error {
	done := batch.Done
	batch.Done = func(i int, output []byte, err error) error {
		s.count++
		s.bytes += len(batch.Inputs[i]) + len(output)
		return done(i, output, err)
	}
	defer func(start time.Time) { s.tasks += time.Since(start) }(time.Now())
	return s.Executor.Execute(ctx, batch)
}

func (s *stopwatch) time(b *testing.B, workers int, specText string, data *table.Table) {
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	url := startNATS(b)
	pool, err := remote.Connect(b.Context(), remote.Config{URL: url})
	check(err)
	defer pool.Close()
	for i := range workers {
		worker := launchWorker(b, url, fmt.Sprint(i))
		defer func() {
			check(worker.Process.Signal(syscall.SIGTERM))
			check(worker.Wait())
			s.workersCPU += worker.ProcessState.UserTime() + worker.ProcessState.SystemTime()
		}()
	}
	for pool.Status().Load().Workers < workers {
		time.Sleep(10 * time.Millisecond)
	}
	spec, err := analytics.ParseSpec([]byte(specText))
	check(err)

	start, in := time.Now(), analysis.Input{Data: data}
	release, err := pool.Dispatch(b.Context(), spec, &in)
	check(err)
	s.Executor, in.Executor = in.Executor, s
	_, err = analytics.Run(b.Context(), spec, in)
	release()
	s.whole += time.Since(start)
	check(err)
}
