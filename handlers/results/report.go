package results

import (
	"context"
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/results"
)

// Report downloads a run as one HTML file.
func (h *Results) Report(w http.ResponseWriter, r *http.Request) error {
	id, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	run, err := h.app.Run(r.Context(), id)
	if err != nil {
		return err
	}
	report, err := h.reportOf(r.Context(), run)
	if err != nil {
		return err
	}
	handlers.Attach(w, run.Name+".html", htmlType)
	return render(w, r, report.Document())
}

func (h *Results) reportOf(ctx context.Context, run *db.Run) (report results.Report, err error) {
	report = results.Report{
		Title: run.Name, Description: run.Description, Spec: run.Spec, Program: run.Program, DataHash: run.DataHash, Groups: run.GroupsVersionID != 0,
	}
	if report.Result, err = h.app.Result(ctx, run.ID); err != nil {
		return report, err
	}
	if run.VersionID != 0 {
		report.Profile, err = h.app.Profile(ctx, run.VersionID)
	} else if run.HasModel {
		model, err := h.app.Model(ctx, run.ID)
		if err != nil {
			return report, err
		}
		report.Fields = model.Info().Fields
	}
	return report, err
}
