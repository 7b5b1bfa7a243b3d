package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/foldwise/foldwise/handlers"
)

// document makes an RFC 9457 problem document.
func document(p handlers.Problem) *huma.ErrorModel {
	doc := &huma.ErrorModel{Title: http.StatusText(p.Status), Status: p.Status, Detail: p.Message}
	if p.Field != "" {
		doc.Errors = []*huma.ErrorDetail{{Location: p.Field, Message: p.Message}}
	}
	return doc
}

// WriteProblem answers with a problem document.
func WriteProblem(w http.ResponseWriter, p handlers.Problem) {
	w.Header().Set("Content-Type", "application/problem+json")
	if p.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(document(p)) // this fails only if the client has gone
}

// spellOut makes huma's own errors name their causes and remedies, as ours do, and keeps them from
// echoing the request.
func spellOut(_ huma.Context, _ string, body any) (any, error) {
	doc, ok := body.(*huma.ErrorModel)
	switch {
	case !ok:
		return body, nil
	case strings.HasPrefix(doc.Detail, "request body is too large"):
		doc.Detail = fmt.Sprintf("A JSON request can have up to %d MB. Send a table as a file instead.", mostJSONBytes>>20)
		return doc, nil
	case doc.Status == http.StatusRequestTimeout:
		return document(handlers.Describe(os.ErrDeadlineExceeded)), nil
	case doc.Detail != "validation failed":
		return body, nil
	}
	var causes []string
	for _, cause := range doc.Errors {
		cause.Value = nil
		if strings.HasSuffix(cause.Message, "exceeded max depth") { // too deep for encoding/json to reach the spec
			cause.Message = "it is nested far past the limit of --max-nesting, so remove some brackets"
		}
		cause.Location = strings.TrimPrefix(cause.Location, "body.")
		causes = append(causes, cause.Location+": "+cause.Message)
	}
	doc.Detail = "The request does not fit this route (" + strings.Join(causes, "; ") + "). See " + prefix + documentPath + "."
	return doc, nil
}
