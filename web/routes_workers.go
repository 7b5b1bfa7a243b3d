package web

import (
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/handlers/pages"
)

// workerRoutes lists the routes that show how busy the machines are.
func (s *Server) workerRoutes(private chi.Router, metrics http.Handler) {
	private.Get("/workers", s.page(pages.New(s.app).Workers))
	private.Get("/metrics", metrics.ServeHTTP)
}
