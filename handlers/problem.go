package handlers

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/app"
)

// Problem is an error as a visitor may see it.
type Problem struct {
	Status  int
	Message string
	Field   string // the field at fault, or empty
}

// The errors that only a request can have.
var (
	// ErrTooOften is the answer to too many attempts at a password.
	ErrTooOften = errors.New("too many attempts")
	// ErrMethod is the answer to a method that an address does not take.
	ErrMethod = errors.New("method not allowed")
)

var statuses = map[fault.Code]int{
	fault.Invalid:      http.StatusUnprocessableEntity,
	fault.TooLarge:     http.StatusRequestEntityTooLarge,
	fault.NotFound:     http.StatusNotFound,
	fault.Conflict:     http.StatusConflict,
	fault.Unauthorized: http.StatusUnauthorized,
	fault.Forbidden:    http.StatusForbidden,
	fault.Unavailable:  http.StatusServiceUnavailable,
}

// Describe is the one mapping from errors to statuses. It never reveals an error that was meant
// for the log.
func Describe(err error) Problem {
	if known, ok := fault.As(err); ok {
		return Problem{Status: statuses[known.Code], Message: known.Message, Field: known.Field}
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return Describe(app.UploadOverLimit(tooLarge.Limit))
	}
	switch {
	case errors.Is(err, ErrTooOften):
		return Problem{Status: http.StatusTooManyRequests, Message: "There have been too many attempts. Wait a minute and try again."}
	case errors.Is(err, ErrMethod):
		return Problem{Status: http.StatusMethodNotAllowed, Message: "This address does not take that method. The Allow header lists those that it does."}
	case errors.Is(err, os.ErrDeadlineExceeded):
		return Problem{Status: http.StatusRequestTimeout, Message: "The connection stalled for too long (--client-timeout), and nothing was saved. Try again."}
	case errors.Is(err, context.Canceled), errors.Is(err, io.ErrUnexpectedEOF):
		return Problem{Status: http.StatusBadRequest, Message: "The request was cut off before it finished. Try again."}
	}
	return Problem{Status: http.StatusInternalServerError, Message: "Something went wrong in Foldwise, through no fault of yours. The server's log has the details: please report them."}
}

// Report describes an error, and logs it if it is the server's.
func (s *Site) Report(ctx context.Context, err error) Problem {
	problem := Describe(err)
	if problem.Status >= http.StatusInternalServerError && ctx.Err() == nil {
		details := []any{"error", err}
		if panicked, ok := errors.AsType[*task.PanicError](err); ok {
			details = append(details, "stack", string(panicked.Stack))
		}
		s.Log.Error("a request failed", details...)
	}
	return problem
}
