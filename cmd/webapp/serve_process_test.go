//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// TestServerProcess is not a test: it is the program, when another test starts this one as a
// process of its own.
func TestServerProcess(t *testing.T) {
	if os.Getenv("TEST_AS_SERVER") == "" {
		t.Skip("it runs only as another test's server")
	}
	if size, err := strconv.ParseUint(os.Getenv("TEST_FILE_LIMIT"), 10, 64); err == nil {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: size}); err != nil {
			t.Fatal(err)
		}
	}
	os.Args = []string{"webapp", "serve", "--addr", "127.0.0.1:0"}
	main()
}

type serverProcess struct {
	*exec.Cmd
	t       *testing.T
	printed *bufio.Scanner
	api     string
}

// launchServer starts a server, and does not wait for it.
func launchServer(t *testing.T, dir string, environment ...string) *serverProcess {
	t.Helper()
	p := &serverProcess{Cmd: exec.Command(os.Args[0], "-test.run=^TestServerProcess$"), t: t}
	p.Env = append(append(os.Environ(), "TEST_AS_SERVER=1", "FOLDWISE_DATA_DIR="+dir), environment...)
	p.Stderr = t.Output()
	out, err := p.StdoutPipe()
	if err == nil {
		err = p.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	p.printed = bufio.NewScanner(out)
	t.Cleanup(p.kill)
	return p
}

func (p *serverProcess) ready() *serverProcess {
	p.t.Helper()
	p.api = p.awaitLine("Foldwise is ready at ") + "/api/v1"
	return p
}

func (p *serverProcess) awaitLine(prefix string) string {
	p.t.Helper()
	for p.printed.Scan() {
		if rest, found := strings.CutPrefix(p.printed.Text(), prefix); found {
			return rest
		}
	}
	p.t.Fatalf("the server never printed %q", prefix)
	return ""
}

func (p *serverProcess) kill() {
	_ = p.Process.Kill() // it may have ended
	_ = p.Wait()
}

// apiReply has a code of 0 if no whole answer came.
type apiReply struct {
	code   int
	body   string
	ID     int64
	Status any
}

func (p *serverProcess) send(method, path, contentType, body string) (r apiReply) {
	request, err := http.NewRequest(method, p.api+path, strings.NewReader(body))
	if err != nil {
		return r
	}
	request.Header.Set("Content-Type", contentType)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return r
	}
	defer response.Body.Close()
	if content, err := io.ReadAll(response.Body); err == nil {
		r.code, r.body = response.StatusCode, string(content)
		_ = json.Unmarshal(content, &r) // a download has no fields
	}
	return r
}

func (p *serverProcess) get(path string, args ...any) apiReply {
	return p.send(http.MethodGet, fmt.Sprintf(path, args...), "", "")
}

func (p *serverProcess) upload(csv string) apiReply {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, _ := form.CreateFormFile("file", "line.csv") // writing to memory cannot fail
	_, _ = io.WriteString(file, csv)
	form.Close()
	return p.send(http.MethodPost, "/datasets", form.FormDataContentType(), body.String())
}

func (p *serverProcess) queue(dataset int64, model string) apiReply {
	return p.send(http.MethodPost, "/runs", "application/json",
		fmt.Sprintf(`{"dataset": %d, "spec": {"kind": "train", "formula": "y ~ x", "explain": false, %s}}`, dataset, model))
}

const (
	quickModel = `"models": [{"method": "lm"}]`
	slowModel  = `"models": [{"method": "rf", "params": {"ntree": 5000}}], "resampling": {"method": "boot", "number": 2000}`
)

// statusAfter waits while a run has one of the given statuses.
func (p *serverProcess) statusAfter(run int64, passing ...string) string {
	p.t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if status := fmt.Sprint(p.get("/runs/%d", run).Status); !slices.Contains(passing, status) {
			return status
		}
	}
	p.t.Fatalf("run %d is still %v", run, passing)
	return ""
}

// lineCSV is y = slope * x.
func lineCSV(rows, slope int) string {
	var csv strings.Builder
	csv.WriteString("x,y\n")
	for i := range rows {
		fmt.Fprintf(&csv, "%d,%d\n", i%50, slope*(i%50))
	}
	return csv.String()
}
