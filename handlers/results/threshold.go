package results

import (
	"net/http"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// ThresholdSave sets the threshold of a run's predictions. 0 goes back to the run's decision, or to the likelier class.
func (h *Results) ThresholdSave(w http.ResponseWriter, r *http.Request) error {
	id, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	threshold, err := strconv.ParseFloat(r.PostFormValue("threshold"), 64)
	if err != nil {
		return fault.Fieldf("threshold", "The threshold must be a number between 0 and 1.")
	}
	if err := h.app.ChangeRun(r.Context(), id, db.RunChange{Threshold: &threshold}); err != nil {
		return err
	}
	http.Redirect(w, r, h.site.Base()+screens.RunPath(id, "decide")+"#threshold", http.StatusSeeOther)
	return nil
}
