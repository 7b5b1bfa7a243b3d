package web

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
)

const (
	// resendWindow is how long after its answer a form that comes again counts as a double click.
	resendWindow = 10 * time.Second
	// The largest form and answer that are remembered. The first is net/http's limit on a form
	// without a file.
	mostResentBytes = 10 << 20
	mostKeptBytes   = 1 << 20
)

// resends makes every form safe to send twice. It remembers each person's latest form, and gives an
// identical one the same answer without acting again. Only the latest counts, so starring a run,
// unstarring it and starring it again are three actions.
type resends struct {
	mu     sync.Mutex
	latest map[int64]*sentForm // by user
}

type sentForm struct {
	digest [sha256.Size]byte
	done   chan struct{}
	// These are set before done is closed. A status of 0 means that the answer cannot be repeated.
	status int
	header http.Header
	body   []byte
}

// answerOnce is the middleware.
func (s *Server) answerOnce(next http.Handler) http.Handler {
	return s.page(func(w http.ResponseWriter, r *http.Request) error {
		user := db.UserFrom(r.Context())
		switch {
		case r.Method == http.MethodGet || r.Method == http.MethodHead:
		case !user.SignedIn() && !strings.HasPrefix(r.URL.Path, "/invite/"):
		case !isPageForm(r):
			s.resends.forget(user.ID, nil)
		default:
			return s.resends.serve(w, r, user.ID, next)
		}
		next.ServeHTTP(w, r)
		return nil
	})
}

// isPageForm leaves out the API, whose callers mean each request, and the checks that htmx makes.
func isPageForm(r *http.Request) bool {
	return r.Method == http.MethodPost && !strings.HasPrefix(r.URL.Path, "/api/") && r.Header.Get("HX-Request") == "" &&
		r.ContentLength >= 0 && r.ContentLength <= mostResentBytes
}

func (s *resends) serve(w http.ResponseWriter, r *http.Request, userID int64, next http.Handler) error {
	body, err := io.ReadAll(handlers.RawBody(r))
	if err != nil {
		return err
	}
	form := &sentForm{digest: formDigest(r, body), done: make(chan struct{})}
	if first := s.remember(userID, form); first != nil {
		select {
		case <-r.Context().Done():
			return r.Context().Err()
		case <-first.done:
		}
		if first.status != 0 {
			maps.Copy(w.Header(), first.header)
			w.WriteHeader(first.status)
			_, _ = w.Write(first.body) // this fails only if the browser has gone
			return nil
		}
	}
	defer func() {
		close(form.done)
		time.AfterFunc(resendWindow, func() { s.forget(userID, form) })
	}()
	// A browser drops the first request at the second click, and the work must not stop half done.
	ctx := r.Context()
	if !hasFile(r) {
		ctx = context.WithoutCancel(ctx)
	}
	r = r.WithContext(ctx)
	r.Body = io.NopCloser(bytes.NewReader(body))
	kept := &keptAnswer{ResponseWriter: w, status: http.StatusOK}
	next.ServeHTTP(kept, r)
	if kept.repeatable() {
		form.status, form.header, form.body = kept.status, w.Header().Clone(), kept.body
	}
	return nil
}

// remember makes form the user's latest. If it is the same as that one, it gives that one instead.
func (s *resends) remember(userID int64, form *sentForm) (first *sentForm) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if latest := s.latest[userID]; latest != nil && latest.digest == form.digest && !latest.failed() {
		return latest
	}
	if s.latest == nil {
		s.latest = map[int64]*sentForm{}
	}
	s.latest[userID] = form
	return nil
}

func (f *sentForm) failed() bool {
	select {
	case <-f.done:
		return f.status == 0
	default:
		return false
	}
}

// forget drops the user's latest form if it is this one, or for nil whichever it is.
func (s *resends) forget(userID int64, form *sentForm) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if form == nil || s.latest[userID] == form {
		delete(s.latest, userID)
	}
}

func hasFile(r *http.Request) bool {
	return strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/")
}

// formDigest leaves out a multipart form's boundary, which a browser picks afresh each time. It takes
// in the cookies, so that two browsers are never given each other's answer.
func formDigest(r *http.Request, body []byte) (digest [sha256.Size]byte) {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q\n", r.URL.RequestURI(), r.Header.Get("Cookie"))
	if _, parameters, err := mime.ParseMediaType(r.Header.Get("Content-Type")); err == nil && parameters["boundary"] != "" {
		body = bytes.ReplaceAll(body, []byte(parameters["boundary"]), nil)
	}
	sum.Write(body)
	sum.Sum(digest[:0])
	return digest
}

// keptAnswer copies a response as it is written, unless it is long.
type keptAnswer struct {
	http.ResponseWriter
	status  int
	body    []byte
	tooLong bool
}

func (k *keptAnswer) WriteHeader(status int) {
	k.status = status
	k.ResponseWriter.WriteHeader(status)
}

func (k *keptAnswer) Write(p []byte) (int, error) {
	if k.tooLong = k.tooLong || len(k.body)+len(p) > mostKeptBytes; !k.tooLong {
		k.body = append(k.body, p...)
	}
	return k.ResponseWriter.Write(p)
}

// Unwrap serves [http.ResponseController].
func (k *keptAnswer) Unwrap() http.ResponseWriter { return k.ResponseWriter }

// repeatable is false for an error, which is worth another try, and for a download.
func (k *keptAnswer) repeatable() bool {
	return k.status < http.StatusBadRequest && !k.tooLong && k.Header().Get("Content-Disposition") == ""
}
