package jobs

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"sync"
	"time"

	"github.com/foldwise/foldwise/analytics/task"
)

// A journal is a file of the answers to a run's finished tasks. A task is a value with a random stream
// of its own, so a run that is started again asks the same tasks, takes these answers in place of
// doing them, and reaches the same numbers.
//
// Nothing in it is precious. It is not synced: a damaged end is cut off, and those tasks are done again.
type journal struct {
	mu      sync.Mutex
	file    *os.File
	end     int64
	stopped bool // by a write that failed
	answers map[taskKey]extent
	// crashes counts the starts in a row that neither finished a task nor were stopped in good order.
	crashes int
	// earlier is how long the run had worked before this start.
	earlier time.Duration
	started time.Time
}

type taskKey = [sha256.Size]byte

type extent struct{ offset, length int64 }

// entry comes before each record's body, in little-endian order.
type entry struct {
	Kind    entryKind
	Key     taskKey // for a start, the digest of the program's build
	Elapsed time.Duration
	Length  int64
	Sum     uint32 // CRC-32 of this entry with a Sum of 0, and then the body
}

type entryKind uint8

const (
	began entryKind = iota + 1
	answered
	paused // the server stopped in good order
)

var entrySize = int64(binary.Size(entry{}))

func (e entry) checksum(body []byte) uint32 {
	e.Sum = 0
	sum := crc32.NewIEEE()
	_ = binary.Write(sum, binary.LittleEndian, e) // a hash takes every write
	sum.Write(body)
	return sum.Sum32()
}

// openJournal reads what an earlier start left, unless that was another build of the program, whose
// answers might differ from this one's.
func openJournal(path, build string) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file, answers: map[taskKey]extent{}, started: time.Now()}
	ours := sha256.Sum256([]byte(build))
	info, err := file.Stat()
	if err == nil {
		j.read(info.Size(), ours)
		err = file.Truncate(j.end)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	j.add(began, ours, nil)
	return j, nil
}

func (j *journal) read(size int64, build taskKey) {
	from := bufio.NewReader(j.file)
	for {
		var e entry
		if binary.Read(from, binary.LittleEndian, &e) != nil || e.Length < 0 || e.Length > size-j.end {
			return
		}
		body := make([]byte, e.Length)
		if _, err := io.ReadFull(from, body); err != nil || e.checksum(body) != e.Sum || e.Kind == began && e.Key != build {
			return
		}
		if j.crashes++; e.Kind != began {
			j.crashes = 0
		}
		if e.Kind == answered {
			j.answers[e.Key] = extent{offset: j.end + entrySize, length: e.Length}
		}
		j.earlier = e.Elapsed
		j.end += entrySize + e.Length
	}
}

// add appends a record. After a failure, such as a full disk, the run goes on without recording more.
func (j *journal) add(kind entryKind, key taskKey, body []byte) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.stopped {
		return
	}
	e := entry{Kind: kind, Key: key, Elapsed: j.elapsed(), Length: int64(len(body))}
	e.Sum = e.checksum(body)
	record, err := binary.Append(nil, binary.LittleEndian, e)
	if err == nil {
		_, err = j.file.WriteAt(append(record, body...), j.end)
	}
	j.stopped = err != nil
	j.end += entrySize + e.Length
}

// elapsed is how long the run has worked, over all of its starts.
func (j *journal) elapsed() time.Duration { return j.earlier + time.Since(j.started) }

func (j *journal) answer(key taskKey) ([]byte, bool) {
	at, found := j.answers[key]
	if !found {
		return nil, false
	}
	output := make([]byte, at.length)
	_, err := j.file.ReadAt(output, at.offset)
	return output, err == nil
}

// keyOf identifies a task, which is a gob stream: messages that each have a length and a type's id.
// Those ids depend on the order in which a process first met its types, so the key leaves them out,
// with the messages that define them, whose ids are negative (see "Encoding Details" in encoding/gob).
func keyOf(input []byte) (key taskKey) {
	sum := sha256.New()
	for len(input) > 0 {
		length, rest := gobUint(input)
		if length > uint64(len(rest)) {
			sum.Write(input)
			break
		}
		if id, value := gobUint(rest[:length]); id&1 == 0 {
			sum.Write(value)
		}
		input = rest[length:]
	}
	sum.Sum(key[:0])
	return key
}

// gobUint reads an unsigned number: one byte below 128, or else the negated count of big-endian bytes.
func gobUint(data []byte) (n uint64, rest []byte) {
	switch {
	case len(data) == 0:
		return 0, nil
	case data[0] < 0x80:
		return uint64(data[0]), data[1:]
	}
	end := min(len(data), 1+int(-data[0]))
	for _, b := range data[1:end] {
		n = n<<8 | uint64(b)
	}
	return n, data[end:]
}

// journalled is an executor that answers from a journal where it can, and records what it cannot.
type journalled struct {
	task.Executor
	journal *journal
}

func (e journalled) Execute(ctx context.Context, batch task.Batch) error {
	rest := task.Batch{Run: batch.Run}
	var indices []int
	for i, input := range batch.Inputs {
		if output, known := e.journal.answer(keyOf(input)); !known {
			indices = append(indices, i)
			rest.Inputs = append(rest.Inputs, input)
		} else if err := cmp.Or(ctx.Err(), replay(batch, i, output)); err != nil {
			return err
		}
	}
	if batch.Progress != nil {
		rest.Progress = func(i int, fraction float64) { batch.Progress(indices[i], fraction) }
	}
	rest.Done = func(i int, output []byte, failure error) error {
		if failure == nil {
			e.journal.add(answered, keyOf(rest.Inputs[i]), output)
		}
		return batch.Done(indices[i], output, failure)
	}
	return e.Executor.Execute(ctx, rest)
}

func replay(batch task.Batch, i int, output []byte) error {
	if batch.Progress != nil {
		batch.Progress(i, 1)
	}
	return batch.Done(i, output, nil)
}
