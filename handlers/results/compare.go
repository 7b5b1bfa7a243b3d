package results

import (
	"fmt"
	"net/http"
	"net/url"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/results/comparison"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/screens"
)

// Compare shows the runs that the address names, side by side.
func (h *Results) Compare(w http.ResponseWriter, r *http.Request) error {
	view := viewAt("/compare", r)
	ids, err := RunIDs(view.Query)
	if err != nil {
		return err
	}
	c, err := h.app.Compare(r.Context(), ids, comparison.Options(view))
	if err != nil {
		return err
	}
	page := comparison.Page{View: view, Runs: c.Runs, Compared: c.Compared}
	refused := ""
	for _, run := range c.Runs {
		if err := h.app.MayShare(r.Context(), run); err != nil {
			refused = fmt.Sprintf("You cannot share run %d. %s", run.ID, handlers.Describe(err).Message)
			break
		}
	}
	return render(w, r, page.Frame(tabbed(view, page.Tabs()), screens.ShareForm(refused, Ranking(view.Query), ids...)))
}

// RunIDs reads the runs that a form or an address names.
func RunIDs(values url.Values) ([]int64, error) {
	var ids []int64
	for _, text := range values["run"] {
		id, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return nil, fault.Fieldf("run", "%q is not the number of a run. Tick the runs to compare in History.", text)
		}
		ids = append(ids, id)
	}
	return ids, nil
}

// Ranking reads how a form or an address has the runs ranked.
func Ranking(values url.Values) db.Ranking {
	options := comparison.Options(panel.View{Query: values})
	return db.Ranking{Metric: options.Metric, EveryModel: options.EveryModel}
}
