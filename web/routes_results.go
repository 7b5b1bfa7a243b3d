package web

import (
	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/handlers/results"
)

// resultRoutes lists the pages that show results beyond a run's own tabs.
func (s *Server) resultRoutes(public, private chi.Router) {
	h := results.New(s.app)
	public.Get("/s/{token}", s.page(h.Shared))
	private.Get("/compare", s.page(h.Compare))
	private.Get("/runs/{id}/report", s.page(h.Report))
	private.Post("/runs/{id}/threshold", s.page(h.ThresholdSave))
}
