package web

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/views"
)

// supervise times out a client that stalls, and turns a panic into an error. A limit on the whole
// request would cut off a large upload that is going well, so each read and write has its own.
func (s *Server) supervise(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := &answer{ResponseWriter: w, control: http.NewResponseController(w), patience: s.config.ClientTimeout}
		ctx := context.WithValue(r.Context(), answerKey{}, answer)
		ctx = views.WithVisit(ctx, views.Visit{Base: s.site.Base(), Guest: true})
		r = r.Clone(task.WithBudget(ctx, s.queue.Budget()))
		if r.ContentLength != 0 {
			body := &patientBody{ReadCloser: r.Body, answer: answer}
			r.Body = body
			// The server drains a body that the handler left unread.
			body.allowTime()
		}
		defer func() {
			answer.allowTime() // for what is still buffered
			value := recover()
			if value == http.ErrAbortHandler { //nolint:errorlint // net/http compares it so too
				panic(value)
			} else if value != nil {
				s.fail(answer, r, &task.PanicError{Value: fmt.Sprint(value), Stack: debug.Stack()})
			}
		}()
		next.ServeHTTP(answer, r)
	})
}

type answerKey struct{}

// answer is a response whose writes time out, and that knows whether it has begun.
type answer struct {
	http.ResponseWriter
	control  *http.ResponseController
	patience time.Duration
	begun    bool
}

func answerBegun(r *http.Request) bool {
	a, ok := r.Context().Value(answerKey{}).(*answer)
	return ok && a.begun
}

// Setting a deadline fails only where there is no connection to time out.
func (a *answer) allowTime() { _ = a.control.SetWriteDeadline(time.Now().Add(a.patience)) }

func (a *answer) WriteHeader(status int) {
	a.begun = true
	a.ResponseWriter.WriteHeader(status)
}

func (a *answer) Write(p []byte) (int, error) {
	a.begun = true
	a.allowTime()
	return a.ResponseWriter.Write(p)
}

// Unwrap serves [http.ResponseController].
func (a *answer) Unwrap() http.ResponseWriter { return a.ResponseWriter }

// progressStep is how much of a body must come within each timeout, so that a trickle of single
// bytes cannot hold a connection for ever.
const progressStep = 16 << 10

type patientBody struct {
	io.ReadCloser
	answer *answer
	owed   int
}

func (b *patientBody) allowTime() {
	b.owed = progressStep
	_ = b.answer.control.SetReadDeadline(time.Now().Add(b.answer.patience))
}

// Read leaves no deadline after the body's end: net/http clears it then, and would cancel the
// request if a new one passed while the handler worked.
func (b *patientBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if b.owed -= n; b.owed <= 0 && err == nil {
		b.allowTime()
	}
	return n, err
}
