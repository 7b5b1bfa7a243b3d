package ctxio_test

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/internal/ctxio"
)

func TestNothingIsWrittenOnceCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var written strings.Builder
	w := ctxio.Writer(ctx, &written)
	_, before := io.WriteString(w, "before")
	cancel()
	if _, after := io.WriteString(w, "after"); before != nil || !errors.Is(after, context.Canceled) || written.String() != "before" {
		t.Errorf("wrote %q, with errors %v and %v", written.String(), before, after)
	}
}

func TestASilentPipeIsNotWaitedFor(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, w := io.Pipe()
	defer w.Close()
	go func() {
		_, _ = io.WriteString(w, "half a table")
		cancel()
	}()
	if content, err := ctxio.ReadAll(ctx, r); content != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %q, %v", content, err)
	}
}
