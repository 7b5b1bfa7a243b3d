// Package ctxio lets a context end reading and writing by code that takes none.
package ctxio

import (
	"context"
	"io"
)

// Writer fails with the context's error once it has one.
func Writer(ctx context.Context, w io.Writer) io.Writer { return writer{ctx, w} }

type writer struct {
	ctx context.Context
	to  io.Writer
}

func (w writer) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.to.Write(p)
}

// ReadAll is [io.ReadAll], but returns as soon as the context ends. A read from a terminal or a
// pipe cannot be interrupted, so it is left to finish unheard.
func ReadAll(ctx context.Context, r io.Reader) ([]byte, error) {
	var content []byte
	done := make(chan error, 1)
	go func() {
		var err error
		content, err = io.ReadAll(r)
		done <- err
	}()
	select {
	case err := <-done:
		return content, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
