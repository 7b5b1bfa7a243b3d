package results

import (
	"net/http"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/results"
	"github.com/foldwise/foldwise/views/results/brief"
	"github.com/foldwise/foldwise/views/screens"
)

// Report downloads a run's report as one file.
func (h *Results) Report(w http.ResponseWriter, r *http.Request) error {
	id, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	return h.site.SendReport(w, r, id)
}

// shortReport is the one that a request's address asks for.
type shortReport struct {
	results.Report
	runID    int64
	options  results.ReportOptions
	document brief.Document
}

func (h *Results) shortReport(r *http.Request) (s shortReport, err error) {
	if s.runID, err = handlers.ID(r, "id"); err != nil {
		return s, err
	}
	if s.options, err = handlers.ReportOptions(r.URL.Query()); err != nil {
		return s, err
	}
	if s.Report, err = h.site.RunReport(r.Context(), s.runID); err != nil {
		return s, err
	}
	s.document, err = s.Short(r.Context(), s.options)
	return s, err
}

// Brief shows the short report, with the choice of what to add to it.
func (h *Results) Brief(w http.ResponseWriter, r *http.Request) error {
	s, err := h.shortReport(r)
	if err != nil {
		return err
	}
	return handlers.Render(w, r, http.StatusOK, s.Composer(s.document, s.options, views.Link{Label: s.Title, Path: screens.RunPath(s.runID)}))
}

// Present shows the short report as slides.
func (h *Results) Present(w http.ResponseWriter, r *http.Request) error {
	s, err := h.shortReport(r)
	if err != nil {
		return err
	}
	return handlers.Render(w, r, http.StatusOK, results.Presentation(s.document, screens.RunPath(s.runID, "brief")+"?"+r.URL.Query().Encode()))
}
