package web

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/foldwise/foldwise/handlers/api"
	"github.com/foldwise/foldwise/views"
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
	case problem.Status == http.StatusUnauthorized:
		s.askToSignIn(w, r)
	default:
		title, ok := problemTitles[problem.Status]
		if !ok {
			title = "That did not work"
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.WriteHeader(problem.Status)
		_ = views.Problem(title, problem.Message).Render(r.Context(), w) // this fails only if the browser has gone
	}
}

func (s *Server) askToSignIn(w http.ResponseWriter, r *http.Request) {
	signIn := s.site.Base() + "/sign-in"
	if r.Header.Get("HX-Request") != "" { // a redirect would put the form inside the page
		w.Header().Set("HX-Refresh", "true")
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	if r.Method == http.MethodGet && r.URL.Path != "/" {
		signIn += "?next=" + url.QueryEscape(r.URL.RequestURI())
	}
	http.Redirect(w, r, signIn, http.StatusSeeOther)
}
