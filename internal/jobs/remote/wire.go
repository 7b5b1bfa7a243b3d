package remote

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/task"
)

// Subjects and names. Those of tasks carry the version, so that no other version's worker gets one.
const (
	streamName      = "FOLDWISE_TASKS"
	taskSubjects    = "foldwise.task.>"
	statusSubject   = "foldwise.status"
	rollCallSubject = "foldwise.roll-call"
	bucketPrefix    = "foldwise-run-"
	manifestObject  = "manifest"
	labelHeader     = "Foldwise"
)

// versionToken is safe in a subject and in a consumer's name, whatever the version holds.
func versionToken(version string) string {
	sum := sha256.Sum256([]byte(version))
	return fmt.Sprintf("v%x", sum[:6])
}

func runTasks(run string) string     { return "foldwise.task.*." + run + ".>" }
func aliveSubject(run string) string { return "foldwise.alive." + run }

// batchID names one batch of a run.
type batchID struct {
	Run   string
	Batch int64
}

func (b batchID) reports() string { return fmt.Sprintf("foldwise.report.%s.%d", b.Run, b.Batch) }
func (b batchID) ended() string   { return fmt.Sprintf("foldwise.ended.%s.%d", b.Run, b.Batch) }

func (b batchID) tasks(version, index string) string {
	return fmt.Sprintf("foldwise.task.%s.%s.%d.%s", versionToken(version), b.Run, b.Batch, index)
}

// manifest is what a worker needs to rebuild a run's runner. Tables are named by their hash.
type manifest struct {
	Spec         json.RawMessage
	Data, Groups string
	Tables       map[string]string `json:",omitempty"`
	Limits       analysis.Limits
}

// order labels a task. Its input is the message's body, or else the named object.
type order struct {
	batchID
	Index   int
	AckWait time.Duration
	Object  string `json:",omitempty"`
}

// event is what a worker reports.
type event string

const (
	started  event = "started"
	advanced event = "advanced"
	returned event = "returned" // given up through no fault of the task
	answered event = "answered" // the body is the output
	failed   event = "failed"   // the body is the task's failure
	stranded event = "stranded" // the body is a failure that ends the run
)

// dispatch labels a worker's report on one attempt at a task. A large body is the named object.
type dispatch struct {
	Event    event
	Index    int
	Attempt  string
	Worker   string
	Fraction float64 `json:",omitempty"`
	Object   string  `json:",omitempty"`
}

// A run replies to each report with one of these.
const (
	replyGoOn = "go on"
	replyStop = "stop"
)

func labelled(subject string, label any, body []byte) (*nats.Msg, error) {
	text, err := json.Marshal(label)
	return &nats.Msg{Subject: subject, Header: nats.Header{labelHeader: {string(text)}}, Data: body}, err
}

func readLabel(header nats.Header, label any) error {
	return json.Unmarshal([]byte(header.Get(labelHeader)), label)
}

// failure is an error that keeps its words and its kind across the wire.
type failure struct {
	Text  string
	Fault *fault.Error     `json:",omitempty"`
	Panic *task.PanicError `json:",omitempty"`
}

func encodeFailure(err error) []byte {
	f := failure{Text: err.Error()}
	f.Fault, _ = fault.As(err)
	f.Panic, _ = errors.AsType[*task.PanicError](err)
	data, _ := json.Marshal(f) // strings and bytes always encode
	return data
}

func decodeFailure(data []byte) error {
	f := &failure{}
	if err := json.Unmarshal(data, f); err != nil {
		return fmt.Errorf("read a worker's failure: %w", err)
	}
	return f
}

func (f *failure) Error() string { return f.Text }

func (f *failure) Unwrap() error {
	switch {
	case f.Fault != nil:
		return f.Fault
	case f.Panic != nil:
		return f.Panic
	}
	return nil
}
