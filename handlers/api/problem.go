// Package api is the HTTP API, and its OpenAPI document.
package api

import (
	"cmp"
	"encoding/json"
	"net/http"

	"github.com/foldwise/foldwise/handlers"
)

const problemType = "application/problem+json"

// problem is an RFC 9457 problem document.
type problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail" doc:"The cause and the remedy, in plain sentences."`
	Field  string `json:"field,omitempty" doc:"The field at fault, such as models[0].params.ntree."`
}

func newProblem(p handlers.Problem) *problem {
	title := http.StatusText(p.Status)
	return &problem{Type: "about:blank", Title: title, Status: p.Status, Detail: cmp.Or(p.Message, title), Field: p.Field}
}

func (p *problem) Error() string { return p.Detail }

// GetStatus implements huma.StatusError.
func (p *problem) GetStatus() int { return p.Status }

// ContentType implements huma.ContentTypeFilter.
func (*problem) ContentType(string) string { return problemType }

// WriteProblem answers with a problem document.
func WriteProblem(w http.ResponseWriter, p handlers.Problem) {
	w.Header().Set("Content-Type", problemType)
	if p.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(newProblem(p)) // there is no one left to tell
}
