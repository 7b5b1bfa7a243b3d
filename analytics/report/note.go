package report

import (
	"encoding/json"
	"fmt"
)

// Note is something that was decided for the user, or that they should know.
type Note struct {
	Code    string `json:"code"`
	Column  string `json:"column,omitempty"`
	Message string `json:"message"`
	// Warning marks a note that puts the answer itself in doubt.
	Warning bool    `json:"warning,omitempty"`
	Remedy  *Remedy `json:"remedy,omitempty"`
}

// Remedy is a change to the spec that answers a note in one click.
type Remedy struct {
	Label string `json:"label"`
	// Patch is a JSON merge patch (RFC 7396) on the spec.
	Patch json.RawMessage `json:"patch"`
}

// Notef makes a note. column may be empty.
func Notef(code, column, format string, args ...any) Note {
	return Note{Code: code, Column: column, Message: fmt.Sprintf(format, args...)}
}

// Warn marks the note as a warning.
func (n Note) Warn() Note {
	n.Warning = true
	return n
}

// WithRemedy offers to set one top-level field of the spec.
func (n Note) WithRemedy(label, field string, value any) Note {
	return n.WithPatch(label, map[string]any{field: value})
}

// WithPatch offers to change several fields of the spec. A field that is null in patch is removed.
func (n Note) WithPatch(label string, patch any) Note {
	if encoded, err := json.Marshal(patch); err == nil {
		n.Remedy = &Remedy{Label: label, Patch: encoded}
	}
	return n
}
