package task

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
)

// Func does one task. In and Out travel as gob, between programs of the same version, so they
// need exported fields; gob drops a pointer to a zero value.
type Func[In, Out any] func(ctx context.Context, in In, progress func(fraction float64)) (Out, error)

// Runner is f on encoded tasks.
func (f Func[In, Out]) Runner() Runner {
	return func(ctx context.Context, input []byte, progress func(float64)) ([]byte, error) {
		in, err := decode[In](input)
		if err != nil {
			return nil, err
		}
		out, err := f(ctx, in, progress)
		if err != nil {
			return nil, err
		}
		return encode(out)
	}
}

// Each runs f on every input through an executor, as a [Batch] describes. progress may be nil.
func (f Func[In, Out]) Each(ctx context.Context, exec Executor, inputs []In,
	progress func(i int, fraction float64), done func(i int, out Out, err error) error,
) error {
	batch := Batch{Inputs: make([][]byte, len(inputs)), Run: f.Runner(), Progress: progress}
	for i, in := range inputs {
		var err error
		if batch.Inputs[i], err = encode(in); err != nil {
			return err
		}
	}
	batch.Done = func(i int, output []byte, err error) error {
		var out Out
		if err == nil {
			out, err = decode[Out](output)
		}
		return done(i, out, err)
	}
	return exec.Execute(ctx, batch)
}

func encode[T any](value T) ([]byte, error) {
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(value); err != nil {
		return nil, fmt.Errorf("encode task: %w", err)
	}
	return buffer.Bytes(), nil
}

func decode[T any](data []byte) (value T, err error) {
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&value); err != nil {
		return value, fmt.Errorf("decode task: %w", err)
	}
	return value, nil
}
