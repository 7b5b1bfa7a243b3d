package pages

import (
	"net/http"
	"strconv"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/views/screens"
)

// ShareAdd makes a link to one run or a comparison, and shows it among the first run's links.
func (p *Pages) ShareAdd(w http.ResponseWriter, r *http.Request) error {
	form, err := posted(r)
	if err != nil {
		return err
	}
	days, err := strconv.ParseUint(form.Get("days"), 10, 16)
	if err != nil {
		return fault.Fieldf("days", "Choose how long the link should last.")
	}
	var runIDs []int64
	for _, typed := range form["run"] {
		runID, _ := strconv.ParseInt(typed, 10, 64) // there is no run 0 either
		runIDs = append(runIDs, runID)
	}
	share, err := p.app.AddShare(r.Context(), runIDs, time.Duration(days)*24*time.Hour)
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(share.RunIDs[0], screens.AboutTab)+"#sharing")
}

// ShareRevoke ends a link.
func (p *Pages) ShareRevoke(w http.ResponseWriter, r *http.Request) error {
	return p.removeFromRun(w, r, p.app.RevokeShare, "#sharing")
}
