package web

import (
	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/handlers/pages"
)

// plotRoutes lists the pages that draw on more than a stored result: a table, a model, the draws.
func (s *Server) plotRoutes(private chi.Router) {
	p := pages.New(s.app)
	private.Get("/datasets/{id}/plots", s.page(p.DatasetPlots))
	private.Get("/runs/{id}/curves", s.page(p.RunCurves))
	private.Get("/runs/{id}/draws", s.page(p.RunDraws))
}
