package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/samples"
	"github.com/foldwise/foldwise/views/screens"
)

const recentRuns = 5

// Home shows the drop zone, the examples and the latest runs.
func (p *Pages) Home(w http.ResponseWriter, r *http.Request) error {
	return p.home(w, r, screens.Refusal{})
}

func (p *Pages) home(w http.ResponseWriter, r *http.Request, refused screens.Refusal) error {
	recent, err := p.app.Runs(r.Context(), db.RunQuery{Page: db.Page{Limit: recentRuns}})
	if err != nil {
		return err
	}
	return renderAs(w, r, statusOf(refused), screens.Home{Samples: samples.All(), Recent: recent.Items, Refusal: refused}.Page())
}

// Glossary explains every technical term.
func (p *Pages) Glossary(w http.ResponseWriter, r *http.Request) error {
	return render(w, r, screens.Glossary())
}
