//go:build unix

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/foldwise/foldwise/internal/samples"
)

// TestManualExamplesRun follows each page from the top, in a folder of its own that holds the
// example tables.
//
//   - A block fenced as "json penguins.csv" is a spec, or one model of a train spec, and runs on
//     that table. It is left as spec.json, with the table's first rows as new.csv.
//   - A block fenced as "sh" runs, with this program as webapp. One that calls the API gets a server.
//   - A block fenced as "sh skip" needs root, a network or a server that never ends. Lines that
//     call the go command are left out too.
func TestManualExamplesRun(t *testing.T) {
	for _, p := range manualPages(t) {
		if !slices.ContainsFunc(p.blocks, block.runs) {
			continue
		}
		t.Run(p.path, func(t *testing.T) {
			t.Parallel()
			r := newReader(t)
			for i, b := range p.blocks {
				switch {
				case !b.runs():
				case b.language == "sh":
					r.shell(b.commands())
				default:
					r.spec(b, slices.ContainsFunc(p.blocks[i+1:min(i+2, len(p.blocks))], block.runsSpec))
				}
			}
		})
	}
}

var (
	goCommand  = regexp.MustCompile(`(?m)^(\w+=\S+ )*go .*$`)
	specFields = regexp.MustCompile(`^\s*\{\s*"(kind|method)"`)
)

func (b block) commands() string { return strings.TrimSpace(goCommand.ReplaceAllString(b.text, "")) }

func (b block) runs() bool {
	if b.language == "json" {
		return len(b.words) > 0 || specFields.MatchString(b.text)
	}
	return b.language == "sh" && !slices.Contains(b.words, "skip") && b.commands() != ""
}

func (b block) runsSpec() bool {
	return b.language == "sh" && b.runs() && strings.Contains(b.text, "run spec.json")
}

// TestManualProcess is not a test: it is the program, when the manual's commands call webapp.
func TestManualProcess(t *testing.T) {
	if os.Getenv("TEST_AS_WEBAPP") == "" {
		t.Skip("it runs only as the manual's webapp")
	}
	os.Args = os.Args[slices.Index(os.Args, "--"):]
	main()
}

// reader is someone who follows one page.
type reader struct {
	t   *testing.T
	dir string
}

func newReader(t *testing.T) reader {
	r := reader{t, t.TempDir()}
	for _, sample := range samples.All() {
		if !sample.Simulated {
			r.write(sample.ID+".csv", sample.CSV())
		}
	}
	program, err := os.Executable()
	r.check(err)
	r.write("webapp", fmt.Appendf(nil, "#!/bin/sh\nTEST_AS_WEBAPP=1 exec '%s' -test.run='^TestManualProcess$' -- \"$@\"\n", program))
	source, err := filepath.Abs(filepath.Join(repository, "analytics"))
	r.check(err)
	r.check(os.Symlink(source, filepath.Join(r.dir, "analytics")))
	return r
}

func (r reader) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r reader) write(name string, content []byte) {
	r.t.Helper()
	r.check(os.WriteFile(filepath.Join(r.dir, name), content, 0o700))
}

// spec runs a JSON block, unless the block after it is about to.
func (r reader) spec(b block, runsNext bool) {
	if len(b.words) != 1 {
		r.t.Fatalf("name this spec's table in its fence, as in ```json churn.csv:\n%s", b.text)
	}
	sample, found := samples.Find(strings.TrimSuffix(b.words[0], ".csv"))
	if !found {
		r.t.Fatalf("%s is not an example table", b.words[0])
	}
	lines := strings.SplitAfter(string(sample.CSV()), "\n")
	r.write(b.words[0], sample.CSV())
	r.write("new.csv", []byte(strings.Join(lines[:6], "")))

	var own, given struct{ Kind, Formula string }
	r.check(json.Unmarshal([]byte(b.text), &given))
	r.check(json.Unmarshal(sample.Spec, &own))
	if given.Kind == "" {
		b.text = fmt.Sprintf(`{"kind": "train", "formula": %q, "resampling": {"number": 2}, "explain": false, "models": [%s]}`, own.Formula, b.text)
	}
	r.write("spec.json", []byte(b.text))
	if runsNext {
		return
	}
	var result struct {
		Verdict string
		Models  []struct{ Error string }
	}
	r.check(json.Unmarshal(r.shell("webapp run spec.json --data "+b.words[0]), &result))
	for _, model := range result.Models {
		if model.Error != "" {
			r.t.Errorf("%s%s", b.text, model.Error)
		}
	}
	if result.Verdict == "" {
		r.t.Errorf("%sgave no verdict", b.text)
	}
}

// patientCurl fails on an error status, and waits for a run as a person at a terminal would.
const patientCurl = `curl() {
	command curl --silent --show-error --fail --noproxy '*' "$@" >reply || return
	while grep -Eq '"status": ?"(queued|running)"' reply; do
		sleep 0.05
		command curl --silent --fail --noproxy '*' "$TEST_API/runs" >reply
	done
}
`

// shell runs commands, stopping at the first that fails, and gives what they print.
func (r reader) shell(commands string) []byte {
	const manualAPI = "http://127.0.0.1:8080/api/v1"
	script := commands
	if strings.Contains(commands, manualAPI) {
		api := launchServer(r.t, r.t.TempDir()).ready().api
		script = "TEST_API=" + api + "\n" + patientCurl + strings.ReplaceAll(commands, manualAPI, api)
	}
	var complaints strings.Builder
	// A block that serves for ever must fail the test, and take what it started with it.
	ctx, cancel := context.WithTimeout(r.t.Context(), 2*time.Minute)
	defer cancel()
	sh := exec.CommandContext(ctx, "sh", "-ec", script)
	sh.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	sh.Cancel = func() error { return syscall.Kill(-sh.Process.Pid, syscall.SIGKILL) }
	sh.Dir, sh.Stderr = r.dir, &complaints
	sh.Env = []string{"PATH=" + r.dir + ":" + os.Getenv("PATH"), "HOME=" + r.dir, "TMPDIR=" + r.t.TempDir()}
	printed, err := sh.Output()
	if err != nil {
		r.t.Fatalf("%s\n%v: %s", commands, err, &complaints)
	}
	return printed
}
