//go:build unix

package main

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

func (p *serverProcess) stop() {
	p.t.Helper()
	if err := errors.Join(p.Process.Signal(syscall.SIGTERM), p.Wait()); err != nil {
		p.t.Fatalf("the server did not stop cleanly: %v", err)
	}
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestFilesWithoutTheirDatabaseAreLeftAlone(t *testing.T) {
	dir, csv := t.TempDir(), lineCSV(100, 2)
	p := launchServer(t, dir).ready()
	dataset := p.upload(csv).ID
	p.stop()
	database := filepath.Join(dir, "foldwise.db")
	noError(t, os.Rename(database, database+".aside"))
	for range 2 { // missing, and then empty
		inDataDir(t, dir, "", "serve --addr 127.0.0.1:0", 1, "2 stored files, but its database")
		inDataDir(t, dir, "long enough\n", "user add first --role admin", 1, "Put the database back")
		noError(t, os.WriteFile(database, nil, 0o600))
	}
	noError(t, os.Rename(database+".aside", database))
	if launchServer(t, dir).ready().get("/datasets/%d/original", dataset).body != csv {
		t.Error("the dataset did not survive")
	}
}

func TestCommandsHarmNothingOnAMistypedPath(t *testing.T) {
	dir, elsewhere := t.TempDir(), t.TempDir()
	launchServer(t, dir).ready().stop()
	thesis, link := filepath.Join(elsewhere, "thesis.docx"), filepath.Join(elsewhere, "link")
	noError(t, errors.Join(os.WriteFile(thesis, []byte("years of work"), 0o600), os.Symlink(filepath.Join(dir, "files"), link)))
	inDataDir(t, dir, "", "backup "+filepath.Join(dir, "staging", "all.zip"), 1, "inside the data directory")
	inDataDir(t, dir, "", "backup "+filepath.Join(link, "all.zip"), 1, "inside the data directory")
	inDataDir(t, dir, "", "backup "+thesis, 1, "not a Foldwise backup")
	for range 2 {
		inDataDir(t, dir, "", "backup "+filepath.Join(elsewhere, "nightly.zip"), 0, "Backed up")
	}
	mistyped := filepath.Join(elsewhere, "mistyped")
	inDataDir(t, mistyped, "", "user list", 1, "no Foldwise data")
	if _, err := os.Stat(mistyped); err == nil {
		t.Error("user list made a directory")
	}

	defer func(usual string) { serviceDataDir = usual }(serviceDataDir)
	serviceDataDir = dir
	t.Setenv("HOME", elsewhere)
	t.Setenv("XDG_DATA_HOME", "")
	var out strings.Builder
	execute(t.Context(), console{strings.NewReader("long enough\n"), &out, &out}, strings.Fields("user add first --role admin"))
	inDataDir(t, dir, "", "user list", 0, "first")
}

// This needs an empty directory on a small disk of its own, such as a tmpfs of 40 MB, which it fills.
func TestAFullDiskCanBeFreed(t *testing.T) {
	disk := os.Getenv("FOLDWISE_SMALL_DISK")
	if disk == "" {
		t.Skip("set FOLDWISE_SMALL_DISK to a directory on a small disk that may be filled")
	}
	dir, filler := filepath.Join(disk, "data"), filepath.Join(disk, "filler")
	t.Cleanup(func() { noError(t, errors.Join(os.RemoveAll(dir), os.Remove(filler))) })
	p := launchServer(t, dir).ready()
	large, small := p.upload(lineCSV(300_000, 3)).ID, p.upload(lineCSV(100, 2)).ID
	run := p.queue(small, `"models": [{"method": "rf"}], "resampling": {"method": "boot", "number": 200}`).ID
	p.statusAfter(run, "queued")
	file, err := os.Create(filler)
	noError(t, err)
	for block := make([]byte, 4096); err == nil; {
		_, err = file.Write(block)
	}
	file.Close()

	if status := p.statusAfter(run, "running"); status != "failed" || !strings.Contains(p.get("/runs/%d", run).body, "disk is full") {
		t.Errorf("the run is %s: %.300s", status, p.get("/runs/%d", run).body)
	}
	if r := p.upload(lineCSV(100, 4)); r.code != http.StatusServiceUnavailable {
		t.Errorf("an upload took the reserve: status %d", r.code)
	}
	for _, path := range []string{fmt.Sprint("/datasets/", large), "/bin"} {
		if r := p.send(http.MethodDelete, path, "", ""); r.code != http.StatusNoContent {
			t.Fatalf("DELETE %s: status %d: %s", path, r.code, r.body)
		}
	}
	if status := p.statusAfter(p.queue(small, quickModel).ID, "queued", "running"); status != "done" {
		t.Errorf("after room was made, a run is %s", status)
	}
}

var (
	finishedFits = regexp.MustCompile(`foldwise_fits_total\{outcome="done"\} (\d+)`)
	timings      = regexp.MustCompile(`"\w*seconds":[-+.e\d]+`)
)

func (p *serverProcess) fits() int {
	root := *p
	root.api = strings.TrimSuffix(p.api, "/api/v1")
	found := finishedFits.FindStringSubmatch(root.get("/metrics").body)
	if found == nil {
		p.t.Fatal("there is no count of fits")
	}
	n, _ := strconv.Atoi(found[1]) // it is all digits
	return n
}

func TestARunGoesOnAfterAKillToTheSameNumbers(t *testing.T) {
	const tasks = 60
	model := fmt.Sprintf(`"seed": 1, "models": [{"method": "rf", "params": {"ntree": 200, "mtry": 1}}], "resampling": {"method": "boot", "number": %d}`, tasks)
	dir := t.TempDir()
	p := launchServer(t, dir, "FOLDWISE_THREADS=1").ready()
	dataset := p.upload(lineCSV(400, 2)).ID
	cut := p.queue(dataset, model).ID
	before := 0
	for before < 5 {
		before = p.fits()
	}
	p.kill()

	p = launchServer(t, dir).ready()
	result := func(run int64) string {
		if status := p.statusAfter(run, "queued", "running"); status != "done" {
			t.Fatalf("run %d is %s", run, status)
		}
		_, result, _ := strings.Cut(p.get("/runs/%d", run).body, `"result":`)
		return timings.ReplaceAllString(result, "")
	}
	resumed, after := result(cut), p.fits()
	whole := result(p.queue(dataset, model).ID)
	if all := p.fits() - after; after == 0 || after > all-before {
		t.Errorf("of %d tasks, %d were done before the kill and %d after", all, before, after)
	}
	if resumed != whole {
		t.Errorf("the resumed run gave\n%.2000s\nand a whole one\n%.2000s", resumed, whole)
	}
}
