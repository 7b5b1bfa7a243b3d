package results

import (
	"net/http"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/views/results/comparison"
)

// Compare shows the runs that the address names, side by side.
func (h *Results) Compare(w http.ResponseWriter, r *http.Request) error {
	view := viewAt("/compare", r)
	var ids []int64
	for _, text := range view.Query["run"] {
		id, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return fault.Fieldf("run", "%q is not the number of a run. Tick the runs to compare in History.", text)
		}
		ids = append(ids, id)
	}
	c, err := h.app.Compare(r.Context(), ids, comparison.Options(view))
	if err != nil {
		return err
	}
	page := comparison.Page{View: view, Runs: c.Runs, Compared: c.Compared}
	return render(w, r, page.Frame(tabbed(view, page.Tabs())))
}
