package pages

import (
	"maps"
	"net/http"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/handlers"
	dbrview "github.com/foldwise/foldwise/views/results/dbr"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/screens"
)

// RunDraws downloads a Bayesian run's draws.
func (p *Pages) RunDraws(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	return p.site.SendDraws(w, r, runID)
}

// RunCurves shows a rating model's effects, at the context row that the address asks for.
func (p *Pages) RunCurves(w http.ResponseWriter, r *http.Request) error {
	page, result, err := p.run(r, dbrview.CurvesTab)
	if err != nil {
		return err
	}
	stored, ok := result.(*dbr.Result)
	if !ok {
		return handlers.ErrNoPage
	}
	shown, err := p.atContext(r, page.ID, *stored)
	refused, ok := refusal(r, err)
	if err != nil && !ok {
		return err
	}
	view := panel.View{Result: &shown, Run: page.Run, Path: screens.RunPath(page.ID, dbrview.CurvesTab), Query: r.URL.Query()}
	return renderAs(w, r, statusOf(refused), page.Page(panel.Grid(dbrview.Curves(view, &shown, refused.Message))))
}

// atContext redraws a result's curves. With an error, it gives them as they were.
func (p *Pages) atContext(r *http.Request, runID int64, result dbr.Result) (dbr.Result, error) {
	asked := dbrview.Asked(r.URL.Query())
	if len(asked) == 0 {
		return result, nil
	}
	model, err := p.app.Model(r.Context(), runID)
	if err != nil {
		return result, err
	}
	row := map[string]string{}
	maps.Copy(row, result.Context)
	maps.Copy(row, asked)
	curves, err := dbr.EffectsAt(r.Context(), model, row)
	if err == nil {
		result.Curves = *curves
	}
	return result, err
}
