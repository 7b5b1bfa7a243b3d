// Package fault holds the errors that are meant for the user. Any other error is for the log.
package fault

import (
	"errors"
	"fmt"
)

// Code says what kind of fault an [Error] is. One place maps codes to HTTP statuses.
type Code string

// The codes.
const (
	Invalid      Code = "invalid"      // bad data or a bad spec
	TooLarge     Code = "too_large"    // input past a stated limit
	NotFound     Code = "not_found"    // no such thing
	Conflict     Code = "conflict"     // not possible in the present state
	Unauthorized Code = "unauthorized" // not signed in
	Forbidden    Code = "forbidden"    // signed in, but not allowed
	Unavailable  Code = "unavailable"  // a resource failed: a full disk, a broker that is down
)

// Error is a message that is safe to show. It names the cause and the remedy.
type Error struct {
	Code Code
	// Field is the spec field at fault, such as "models[0].params.ntree", so that a form can
	// put the message beside it. It may be empty.
	Field   string
	Message string
}

func (e *Error) Error() string { return e.Message }

// New makes an error for the user.
func New(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Invalidf reports bad data or a bad spec.
func Invalidf(format string, args ...any) error { return New(Invalid, format, args...) }

// Fieldf reports a bad value in one field of a spec.
func Fieldf(field, format string, args ...any) error {
	return &Error{Code: Invalid, Field: field, Message: fmt.Sprintf(format, args...)}
}

// InField attributes err to a field, unless it is for the log or has a field already.
func InField(field string, err error) error {
	e, ok := As(err)
	if !ok || e.Field != "" {
		return err
	}
	return &Error{Code: e.Code, Field: field, Message: e.Message}
}

// As finds the user's error in err's chain.
func As(err error) (*Error, bool) { return errors.AsType[*Error](err) }

// Is reports whether err is a user's error with the given code.
func Is(err error, code Code) bool {
	e, ok := As(err)
	return ok && e.Code == code
}
