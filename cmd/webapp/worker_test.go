//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// TestWorkerProcess is not a test: it is the program, when another test starts this one as a worker.
func TestWorkerProcess(t *testing.T) {
	if os.Getenv("TEST_AS_WORKER") == "" {
		t.Skip("it runs only as another test's worker")
	}
	os.Args = []string{"webapp", "worker", "--threads", "1"}
	main()
}

// startNATS gives the address of a broker in this process.
func startNATS(t testing.TB) string {
	t.Helper()
	broker, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, Authorization: "sesame",
	})
	if err != nil {
		t.Fatal(err)
	}
	broker.Start()
	t.Cleanup(func() { broker.Shutdown(); broker.WaitForShutdown() })
	if !broker.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	return "nats://sesame@" + broker.Addr().String()
}

// launchWorker starts a process that has one core, as if on a machine of its own.
func launchWorker(t testing.TB, url, name string) *exec.Cmd {
	t.Helper()
	worker := exec.Command(os.Args[0], "-test.run=^TestWorkerProcess$")
	worker.Env = append(os.Environ(), "TEST_AS_WORKER=1", "GOMAXPROCS=1", "FOLDWISE_NATS="+url, "FOLDWISE_NAME="+name)
	if err := worker.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = worker.Process.Kill(), worker.Wait() }) // it may have ended
	return worker
}

func TestAServerWithWorkers(t *testing.T) {
	url := startNATS(t)
	p := launchServer(t, t.TempDir(), "FOLDWISE_NATS="+url, "FOLDWISE_NATS_ACK_WAIT=5s").ready()
	site := *p
	site.api = strings.TrimSuffix(p.api, "/api/v1")
	shows := func(path string, texts ...string) {
		t.Helper()
		for _, text := range texts {
			for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
				body := site.get("%s", path).body
				if strings.Contains(body, "sesame") || time.Now().After(deadline) {
					t.Fatalf("%s should show %q, and no token: %s", path, text, body)
				} else if strings.Contains(body, text) {
					break
				}
			}
		}
	}

	dataset := p.upload(lineCSV(200, 2)).ID
	slow := p.queue(dataset, slowModel).ID
	shows(fmt.Sprint("/runs/", slow), "Waiting for a worker")
	shows("/workers", "No worker is connected")
	doomed := launchWorker(t, url, "<attic>")
	shows("/workers", "&lt;attic&gt;", "Working")
	shows("/metrics", "foldwise_workers 1\n", "foldwise_nats_connected 1\n", "foldwise_runs_running 1\n", "foldwise_threads_busy 0\n")
	p.send("POST", fmt.Sprintf("/runs/%d/cancel", slow), "", "")
	shows("/workers", "Idle")

	// Frozen, the worker is sure to die holding a task: its pull is waiting at the broker.
	if err := doomed.Process.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	quick := p.queue(dataset, quickModel).ID
	heir := launchWorker(t, url, "heir")
	shows("/workers", "heir")
	if err := doomed.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	if status := p.statusAfter(quick, "queued", "running"); status != "done" {
		t.Errorf("the run is %s", status)
	}
	shows("/metrics", `foldwise_runs_total{outcome="done"} 1`, `foldwise_runs_total{outcome="cancelled"} 1`, `route="/api/v1/runs/{id}"`)
	if err := heir.Process.Signal(syscall.SIGTERM); err != nil || heir.Wait() != nil {
		t.Errorf("a worker that was told to stop ended with %v", heir.ProcessState)
	}
}

func TestRunOnWorkers(t *testing.T) {
	const spec = `{"kind": "train", "formula": "compressive_strength ~ age", "models": [{"method": "lm"}], "seed": 1}`
	url := startNATS(t)
	launchWorker(t, url, "one")
	_, local, _ := commandLine(t, spec, "run", "-", "--data", concreteFile)
	code, remote, errs := commandLine(t, spec, "run", "-", "--data", concreteFile, "--nats", url)
	if before, _, _ := strings.Cut(local, `"methods"`); code != 0 || !strings.Contains(before, "headline") || !strings.HasPrefix(remote, before) {
		t.Errorf("exit %d, %s%.600s", code, errs, remote)
	}

	run := "run - --data " + concreteFile + " --nats "
	for args, want := range map[string]string{
		"worker":                          "--nats is missing",
		"worker --nats sesame":            "nats://HOST:4222",
		run + url + " --nats-ack-wait 1s": "5s or more",
		run + strings.Replace(url, "sesame", "sesame2", 1): "Check the credentials",
	} {
		if code, _, errs := commandLine(t, spec, strings.Fields(args)...); code == 0 || !strings.Contains(errs, want) || strings.Contains(errs, "sesame") {
			t.Errorf("%s: exit %d, want %q and no token in: %s", args, code, want, errs)
		}
	}
}
