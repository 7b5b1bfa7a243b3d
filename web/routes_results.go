package web

import (
	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/handlers/results"
)

// resultRoutes lists the pages that show results beyond a run's own tabs.
func (s *Server) resultRoutes(_, private chi.Router) {
	h := results.New(s.app)
	private.Post("/runs/{id}/threshold", s.page(h.ThresholdSave))
}
