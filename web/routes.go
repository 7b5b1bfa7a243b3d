package web

import (
	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/static"
)

// routes lists the pages. Only those on public can be reached without signing in.
func (s *Server) routes(public, private chi.Router) {
	public.Get("/static/*", static.Handler().ServeHTTP)
}
