package pages

import (
	"net/http"
	"strconv"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/handlers/results"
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
	runIDs, err := results.RunIDs(form)
	if err != nil {
		return err
	}
	share, err := p.app.AddShare(r.Context(), runIDs, results.Ranking(form), time.Duration(days)*24*time.Hour)
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(share.RunIDs[0], screens.AboutTab)+"#sharing")
}

// ShareList shows every link that the user can revoke.
func (p *Pages) ShareList(w http.ResponseWriter, r *http.Request) error {
	links, err := p.shareLinks(r, 0)
	if err != nil {
		return err
	}
	return render(w, r, screens.Links(links))
}

func (p *Pages) shareLinks(r *http.Request, runID int64) ([]screens.ShareLink, error) {
	found, err := p.app.Shares(r.Context(), runID)
	links := make([]screens.ShareLink, len(found))
	for i, link := range found {
		links[i] = screens.ShareLink{Share: link.Share, Runs: link.Runs, Working: link.Working, URL: p.site.ShareURL(r, &link.Share)}
	}
	return links, err
}

// ShareRevoke ends a link, and returns to the run's page or else to the list of links.
func (p *Pages) ShareRevoke(w http.ResponseWriter, r *http.Request) error {
	if r.URL.Query().Has("run") {
		return p.removeFromRun(w, r, p.app.RevokeShare, "#sharing")
	}
	return p.onID(w, r, p.app.RevokeShare, screens.LinksPath)
}
