//go:build unix

package main

import (
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// promises is all that a server has acknowledged.
type promises struct {
	datasets map[int64]string
	deleted  []int64
	runs     []int64
}

// work uploads, runs and deletes until the server dies.
func (kept *promises) work(p *serverProcess, random *rand.Rand) {
	for {
		csv := lineCSV(100+random.IntN(3000), random.IntN(1000)+1)
		dataset := p.upload(csv)
		if dataset.code != http.StatusCreated {
			return
		}
		if random.IntN(3) == 0 {
			if p.send(http.MethodDelete, fmt.Sprint("/datasets/", dataset.ID), "", "").code == http.StatusNoContent {
				kept.deleted = append(kept.deleted, dataset.ID)
			}
			continue
		}
		kept.datasets[dataset.ID] = csv
		for range 3 {
			if run := p.queue(dataset.ID, quickModel); run.code == http.StatusAccepted {
				kept.runs = append(kept.runs, run.ID)
			}
		}
	}
}

func (kept *promises) check(t *testing.T, p *serverProcess, dir string) {
	t.Helper()
	for id, csv := range kept.datasets {
		if p.get("/datasets/%d/original", id).body != csv || p.get("/datasets/%d/table", id).body != csv {
			t.Errorf("dataset %d is not whole", id)
		}
	}
	for _, id := range kept.deleted {
		if code := p.get("/datasets/%d", id).code; code != http.StatusNotFound {
			t.Errorf("deleted dataset %d answers %d", id, code)
		}
	}
	for _, id := range kept.runs {
		status := p.statusAfter(id, "queued", "running")
		predicts := p.send(http.MethodPost, fmt.Sprintf("/runs/%d/predict", id), "text/csv", "x\n1\n").code == http.StatusOK
		if status != "done" || !predicts {
			t.Errorf("run %d is %s, and predicts: %v", id, status, predicts)
		}
	}
	database, err := sql.Open("sqlite", filepath.Join(dir, "foldwise.db")+"?_pragma=busy_timeout(10000)")
	if err != nil {
		t.Fatal(err)
	}
	defer database.Close()
	var integrity string
	if err := database.QueryRow(`PRAGMA integrity_check`).Scan(&integrity); integrity != "ok" {
		t.Errorf("integrity: %s, %v", integrity, err)
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		var used int
		err := database.QueryRow(`SELECT count(DISTINCT hash) FROM used_files`).Scan(&used)
		files, _ := filepath.Glob(filepath.Join(dir, "files", "*")) // the pattern is well formed
		staged, _ := filepath.Glob(filepath.Join(dir, "staging", "*"))
		if err == nil && len(files) == used && len(staged) == 0 {
			return
		} else if time.Now().After(deadline) {
			t.Fatalf("%d files are there, and %d are used: %v", len(files), used, err)
		}
	}
}

// FOLDWISE_LONG=1 tries 100 moments of each kind.
func TestKilledOutrightLosesNothingAcknowledged(t *testing.T) {
	moments := uint64(3)
	if os.Getenv("FOLDWISE_LONG") != "" {
		moments = 100
	}
	for moment := range moments {
		dir, random := t.TempDir(), rand.New(rand.NewPCG(moment, 0))
		// The first start migrates, from when the database's file appears.
		migrating := launchServer(t, dir)
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(200 * time.Microsecond) {
			if _, err := os.Stat(filepath.Join(dir, "foldwise.db")); err == nil {
				break
			}
		}
		time.Sleep(time.Duration(random.IntN(15_000)) * time.Microsecond)
		migrating.kill()

		working, kept := launchServer(t, dir).ready(), &promises{datasets: map[int64]string{}}
		csv := lineCSV(100, 1)
		kept.datasets[working.upload(csv).ID] = csv
		time.AfterFunc(time.Duration(random.IntN(300))*time.Millisecond, func() { _ = working.Process.Kill() })
		kept.work(working, random)
		working.kill()
		if status := working.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != syscall.SIGKILL {
			t.Fatalf("the server ended by itself: %v", working.ProcessState)
		}

		restarted := launchServer(t, dir).ready()
		kept.check(t, restarted, dir)
		restarted.kill()
	}
}

func TestSIGTERMStopsARunningServerCleanly(t *testing.T) {
	dir := t.TempDir()
	p := launchServer(t, dir, "FOLDWISE_MAX_RUNNING=1").ready()
	dataset := p.upload(lineCSV(100, 2)).ID
	slow, waiting := p.queue(dataset, slowModel).ID, p.queue(dataset, quickModel).ID
	if status := p.statusAfter(slow, "queued"); status != "running" {
		t.Fatalf("the slow run is %s", status)
	}
	hung := time.AfterFunc(30*time.Second, func() { _ = p.Process.Kill() })
	defer hung.Stop()
	if err := errors.Join(p.Process.Signal(syscall.SIGTERM), p.Wait()); err != nil {
		t.Fatalf("the server did not stop cleanly: %v", err)
	}
	p = launchServer(t, dir).ready()
	resumed := p.statusAfter(slow, "queued")
	p.send(http.MethodPost, fmt.Sprintf("/runs/%d/cancel", slow), "", "")
	if queued := p.statusAfter(waiting, "queued", "running"); resumed != "running" || queued != "done" {
		t.Errorf("the runs are %s and %s, want running and done", resumed, queued)
	}
}

// A limit on the size of files makes writes fail as a full disk does, first an upload's and in
// the end the database's.
func TestFailedWritesAreClearAndLoseNothing(t *testing.T) {
	dir, kept := t.TempDir(), &promises{datasets: map[int64]string{}}
	p := launchServer(t, dir, "TEST_FILE_LIMIT=600000").ready()
	refusedClearly := func(r apiReply) {
		t.Helper()
		if r.code != http.StatusServiceUnavailable || !strings.Contains(r.body, "was not saved") {
			t.Fatalf("status %d: %.300s", r.code, r.body)
		}
	}
	refusedClearly(p.upload(lineCSV(120_000, 2)))
	for slope := 1; ; slope++ {
		csv := lineCSV(50, slope)
		r := p.upload(csv)
		if r.code != http.StatusCreated {
			refusedClearly(r)
			break
		}
		kept.datasets[r.ID] = csv
	}
	if len(kept.datasets) == 0 {
		t.Fatal("nothing was stored before the failure")
	}
	kept.check(t, p, dir)
	p.kill()
	kept.check(t, launchServer(t, dir).ready(), dir)
}
