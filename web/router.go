package web

import (
	"io"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/handlers/api"
)

// newRouter hands out only two routers, so that each route is either listed as public or protected.
func (s *Server) newRouter() chi.Router {
	root := chi.NewRouter()
	measure, metrics := s.newMetrics()
	root.Use(measure, s.supervise, s.unproxy, secureHeaders, s.identify, s.refuseCrossOrigin(), s.limitBody)
	root.Use(s.logDownloads, s.answerOnce, middleware.GetHead)
	public, private := root.With(), root.With(s.requireUser)
	public.Get(healthPath, healthy)
	s.routes(public, private, metrics)
	api.Mount(private, s.site, s.page, s.config.ClientTimeout)
	root.NotFound(s.requireUser(s.page(func(http.ResponseWriter, *http.Request) error { return handlers.ErrNoPage })).ServeHTTP)
	root.MethodNotAllowed(s.page(s.wrongMethod))
	return root
}

const healthPath = "/healthz"

func healthy(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, "ok\n")
}

func (s *Server) wrongMethod(w http.ResponseWriter, r *http.Request) error {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if s.router.Match(chi.NewRouteContext(), method, r.URL.Path) {
			allowed = append(allowed, method)
		}
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	return handlers.ErrMethod
}
