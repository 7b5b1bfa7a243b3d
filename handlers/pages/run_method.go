package pages

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views/screens"
)

// RunMethod shows what was done, and how to do it again.
func (p *Pages) RunMethod(w http.ResponseWriter, r *http.Request) error {
	page, _, err := p.run(r, screens.MethodTab)
	if err != nil {
		return err
	}
	return p.method(w, r, page)
}

func (p *Pages) method(w http.ResponseWriter, r *http.Request, page screens.Run) error {
	page.Tab = screens.MethodTab
	spec, err := p.portableSpec(r.Context(), page.Run)
	if err != nil {
		return err
	}
	curl := ""
	if page.HasModel {
		model, err := p.app.Model(r.Context(), page.ID)
		if err != nil {
			return err
		}
		address := p.site.URL(r, "/api/v1"+screens.RunPath(page.ID, "predict"))
		curl = screens.Curl(address, model.Info().Fields, !db.UserFrom(r.Context()).Local())
	}
	return render(w, r, page.Page(page.Method(spec, curl)))
}

// portableSpec adds the types and level orders that were set on the dataset, which a CSV of it
// cannot carry.
func (p *Pages) portableSpec(ctx context.Context, run *db.Run) (json.RawMessage, error) {
	if run.VersionID == 0 {
		return run.Spec, nil
	}
	version, err := p.app.Version(ctx, run.VersionID)
	if err != nil || len(version.Options.Columns) == 0 {
		return run.Spec, err
	}
	spec, err := analytics.ParseSpec(run.Spec)
	if err != nil {
		return nil, err
	}
	columns := maps.Clone(version.Options.Columns)
	maps.Copy(columns, spec.Shared().Columns)
	spec.Shared().Columns = columns
	return json.Marshal(spec)
}
