package web

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/handlers/api"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/account"
)

// page makes a handler of an action that may fail.
func (s *Server) page(action func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := action(w, r); err != nil {
			s.fail(w, r, err)
		}
	}
}

var problemTitles = map[int]string{
	http.StatusForbidden:             "Not allowed",
	http.StatusNotFound:              "Not found",
	http.StatusConflict:              "Not possible just now",
	http.StatusRequestEntityTooLarge: "Too large",
	http.StatusInternalServerError:   "Something went wrong",
}

// fail answers with an error: a problem document under /api, and elsewhere a page.
func (s *Server) fail(w http.ResponseWriter, r *http.Request, err error) {
	problem := s.site.Report(r.Context(), err)
	if answerBegun(r) {
		// Breaking the connection is the only way left to keep half a download from looking whole.
		panic(http.ErrAbortHandler)
	}
	for _, stale := range []string{"Content-Disposition", "Content-Encoding", "Content-Length"} {
		w.Header().Del(stale)
	}
	switch {
	case strings.HasPrefix(r.URL.Path, "/api/"):
		api.WriteProblem(w, problem)
	case problem.Status == http.StatusUnauthorized && r.URL.Path == metricsPath: // a scraper would follow a redirect
		api.WriteProblem(w, problem)
	case problem.Status == http.StatusUnauthorized:
		s.askToSignIn(w, r)
	default:
		title, ok := problemTitles[problem.Status]
		if !ok {
			title = "That did not work"
		}
		_ = handlers.Render(w, r, problem.Status, views.Problem(title, problem.Message)) // this fails only if the browser has gone
	}
}

func (s *Server) askToSignIn(w http.ResponseWriter, r *http.Request) {
	signIn := s.site.Base() + "/sign-in"
	if r.Header.Get("HX-Request") != "" { // a redirect would put the form inside the page
		w.Header().Set("HX-Refresh", "true")
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	if form := unsentForm(w, r); len(form) > 0 {
		_ = handlers.Render(w, r, http.StatusUnauthorized, account.Unsent(r.URL.RequestURI(), form)) // as above
		return
	}
	if r.Method == http.MethodGet && r.URL.Path != "/" {
		signIn += "?next=" + url.QueryEscape(r.URL.RequestURI())
	}
	http.Redirect(w, r, signIn, http.StatusSeeOther)
}

// mostUnsentBytes bounds what a visitor who is not signed in can have echoed.
const mostUnsentBytes = 1 << 20

// unsentForm gives the fields of a form that is worth sending again. It never echoes a password.
func unsentForm(w http.ResponseWriter, r *http.Request) url.Values {
	r.Body = http.MaxBytesReader(w, r.Body, mostUnsentBytes)
	if r.Method != http.MethodPost || strings.HasPrefix(r.URL.Path, "//") || r.ParseForm() != nil || r.PostForm.Has("password") {
		return nil
	}
	return r.PostForm
}
