package handlers

import (
	"bytes"
	"net/http"
	"regexp"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/db"
)

// Render answers with a page. It draws the page whole first, so that a failure can still become an
// error page.
func Render(w http.ResponseWriter, r *http.Request, status int, page templ.Component) error {
	buffer := templ.GetBuffer()
	defer templ.ReleaseBuffer(buffer)
	if err := page.Render(r.Context(), buffer); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = w.Write(withoutDirections(buffer.Bytes())) // this fails only if the browser has gone
	return nil
}

// markupOrText matches an element whose text is sent back, copied or read by a script; else a tag; else
// the text up to the next tag. templ escapes every < and > in text and in attributes.
var markupOrText = regexp.MustCompile(`(?s)<textarea\b.*?</textarea>|<pre\b.*?</pre>|<script\b.*?</script>|<[^>]*>|[^<]+`)

// withoutDirections drops Unicode's direction overrides from a page's visible text. One in a column's
// name would otherwise reverse the rest of the sentence, figures included. Values in forms keep theirs,
// since they must still match the data.
func withoutDirections(page []byte) []byte {
	if !bytes.ContainsFunc(page, db.SetsDirection) {
		return page
	}
	return markupOrText.ReplaceAllFunc(page, func(part []byte) []byte {
		if part[0] == '<' {
			return part
		}
		return bytes.Map(func(r rune) rune {
			if db.SetsDirection(r) {
				return -1
			}
			return r
		}, part)
	})
}
