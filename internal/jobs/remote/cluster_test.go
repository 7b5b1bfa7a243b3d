package remote

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// testAckWait is short for speed. No test fails merely because a delivery comes twice.
const testAckWait = time.Second

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func eventually(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// broker is a real NATS server on loopback. It runs in this process, unless FOLDWISE_NATS_SERVER
// names a program to try instead and the test needs no special options.
type broker struct {
	t       testing.TB
	options server.Options
	special bool
	stop    func()
}

func newBroker(t testing.TB, adjust ...func(*server.Options)) *broker {
	b := &broker{t: t, special: len(adjust) > 0}
	b.options = server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true}
	for _, f := range adjust {
		f(&b.options)
	}
	b.startHere()
	if b.program() != "" {
		b.stop() // it has found a free port
		b.options.StoreDir = t.TempDir()
		b.start()
	}
	t.Cleanup(func() { b.stop() })
	return b
}

func (b *broker) program() string {
	if b.special {
		return ""
	}
	return os.Getenv("FOLDWISE_NATS_SERVER")
}

func (b *broker) address() string { return fmt.Sprintf("127.0.0.1:%d", b.options.Port) }

func (b *broker) startHere() {
	s := must(server.NewServer(b.options.Clone()))
	s.Start()
	if !s.ReadyForConnections(time.Minute) {
		b.t.Fatal("NATS did not start")
	}
	b.options.Port = s.Addr().(*net.TCPAddr).Port
	b.stop = func() { s.Shutdown(); s.WaitForShutdown() }
}

func (b *broker) start() {
	if b.program() == "" {
		b.startHere()
		return
	}
	process := exec.Command(b.program(), "-js", "-a", "127.0.0.1", "-p", strconv.Itoa(b.options.Port), "-sd", b.options.StoreDir)
	if err := process.Start(); err != nil {
		b.t.Fatal(err)
	}
	b.stop = func() { _, _ = process.Process.Kill(), process.Wait() }
	eventually(b.t, "NATS to listen", func() bool {
		conn, err := net.Dial("tcp", b.address())
		return err == nil && conn.Close() == nil
	})
}

// record keeps what several goroutines write.
type record struct {
	mu   sync.Mutex
	text strings.Builder
}

func (r *record) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.Write(p)
}

func (r *record) has(words string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Contains(r.text.String(), words)
}

// cluster is a broker and a pool, with no workers yet.
type cluster struct {
	*broker
	config      Config
	pool        *Pool
	log, stages record
}

func newCluster(t testing.TB, adjust ...func(*server.Options)) *cluster {
	return clusterOn(t, newBroker(t, adjust...), Config{})
}

func clusterOn(t testing.TB, b *broker, credentials Config) *cluster {
	c := &cluster{broker: b, config: credentials}
	c.config.URL, c.config.AckWait, c.config.Log = "nats://"+c.address(), testAckWait, slog.New(slog.NewTextHandler(&c.log, nil))
	c.pool = must(Connect(t.Context(), c.config))
	t.Cleanup(c.pool.Close)
	return c
}

func (c *cluster) awaitStage(words string) {
	c.t.Helper()
	eventually(c.t, "a stage with "+words, func() bool { return c.stages.has(words) })
}

type testWorker struct {
	*Worker
	quit func() // as on SIGTERM
}

// kill leaves the worker no last words.
func (w testWorker) kill() {
	w.link.conn().Close()
	w.quit()
}

// hire starts a worker. Given a runner, it uses that in place of the spec's.
func (c *cluster) hire(name string, threads int, runner task.Runner) testWorker {
	w := must(NewWorker(WorkerConfig{Config: c.config, Name: name, Threads: threads}))
	if runner != nil {
		w.runners.build = func(context.Context, analysis.Spec, analysis.Input) (task.Runner, error) { return runner, nil }
	}
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := w.Run(ctx); err != nil {
			c.t.Error(err)
		}
	})
	quit := func() { stop(); running.Wait() }
	c.t.Cleanup(quit)
	return testWorker{w, quit}
}

func readCSV(text string) *table.Table {
	t, _, err := table.Read(context.Background(), strings.NewReader(text), int64(len(text)), table.ReadOptions{})
	return must(t, err)
}

// trial is a batch under way.
type trial struct {
	cancel    context.CancelFunc
	ended     chan error
	outputs   []string
	failures  []error
	fractions record
}

// dispatch starts a run whose spec and data do not matter.
func (c *cluster) dispatch(pool *Pool) (task.Executor, func()) {
	in := analysis.Input{Data: readCSV("x,y\n1,2\n3,4\n"), Progress: func(p analysis.Progress) { fmt.Fprintln(&c.stages, p.Stage) }}
	spec := must(analytics.ParseSpec([]byte(`{"kind": "train", "formula": "y ~ x", "seed": 1}`)))
	release := must(pool.Dispatch(context.Background(), spec, &in))
	return in.Executor, release
}

// begin starts a run of one batch.
func (c *cluster) begin(inputs ...string) *trial {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	c.t.Cleanup(cancel)
	r := &trial{cancel: cancel, ended: make(chan error, 1), outputs: make([]string, len(inputs)), failures: make([]error, len(inputs))}
	heard := map[int]bool{}
	work := task.Batch{
		Progress: func(i int, fraction float64) { fmt.Fprintln(&r.fractions, i, fraction) },
		Done: func(i int, output []byte, err error) error {
			if heard[i] {
				return fmt.Errorf("task %d was done twice", i)
			}
			heard[i], r.outputs[i], r.failures[i] = true, string(output), err
			return nil
		},
	}
	for _, input := range inputs {
		work.Inputs = append(work.Inputs, []byte(input))
	}
	executor, release := c.dispatch(c.pool)
	go func() {
		err := executor.Execute(ctx, work)
		release()
		r.ended <- err
	}()
	return r
}

func (r *trial) want(t testing.TB, outputs ...string) {
	t.Helper()
	if err := <-r.ended; err != nil {
		t.Fatal(err)
	}
	for i, want := range outputs {
		if r.outputs[i] != want {
			t.Errorf("task %d gave %.40q (%v), want %.40q", i, r.outputs[i], r.failures[i], want)
		}
	}
}

// held counts what NATS holds beyond an empty work queue, or is -1 if it does not answer.
func (c *cluster) held() int {
	streams, count := c.pool.link.js().ListStreams(context.Background()), 0
	for info := range streams.Info() {
		if count += int(info.State.Msgs); info.Config.Name != streamName {
			count++
		}
	}
	if streams.Err() != nil {
		return -1
	}
	return count
}

func (c *cluster) wantNothingLeft() {
	c.t.Helper()
	if n := c.held(); n != 0 {
		c.t.Errorf("NATS still holds %d messages and buckets", n)
	}
}

func shout(_ context.Context, input []byte, _ func(float64)) ([]byte, error) {
	return []byte(strings.ToUpper(string(input))), nil
}

// gate holds tasks until it opens, and then they shout.
type gate struct{ entered, cancelled, open chan struct{} }

func newGate() gate {
	return gate{make(chan struct{}, 100), make(chan struct{}, 100), make(chan struct{})}
}

func (g gate) run(ctx context.Context, input []byte, progress func(float64)) ([]byte, error) {
	progress(0.5)
	g.entered <- struct{}{}
	select {
	case <-g.open:
		return shout(ctx, input, progress)
	case <-ctx.Done():
		g.cancelled <- struct{}{}
		return nil, ctx.Err()
	}
}

func await(t testing.TB, what string, signal chan struct{}) {
	t.Helper()
	eventually(t, what, func() bool { return len(signal) > 0 })
	<-signal
}
