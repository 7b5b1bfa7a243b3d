package pages

import (
	"cmp"
	"context"
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/form"
	"github.com/foldwise/foldwise/views/screens"
)

const (
	mostOtherDatasets = 200
	// longestAddress keeps the header that carries it within what proxies allow by default.
	longestAddress = 2500
)

// AnalysisChoose shows a card for each question.
func (p *Pages) AnalysisChoose(w http.ResponseWriter, r *http.Request) error {
	d, err := p.datasetToAsk(r)
	if err != nil {
		return err
	}
	return render(w, r, d.Questions())
}

// AnalysisForm shows one question's form. Its query may give an outcome to start with, or a
// spec and a second table, or the run to take both from; and a remedy's patch.
func (p *Pages) AnalysisForm(w http.ResponseWriter, r *http.Request) error {
	d, kind, err := p.question(r)
	if err != nil {
		return err
	}
	query := r.URL.Query()
	a := screens.Analysis{Dataset: d, ParentID: id(query, "from")}
	spec, err := p.inherit(r.Context(), &a)
	if err != nil {
		return err
	}
	if query.Has("groups") {
		a.GroupsID = id(query, "groups")
	}
	data, err := p.formData(r.Context(), a)
	if err != nil {
		return err
	}
	if spec = cmp.Or(query.Get("spec"), spec); spec == "" {
		a.Draft = form.New(kind, data, cmp.Or(query.Get("outcome"), d.RememberedOutcome()))
	} else if a.Draft, err = form.From(kind, data, []byte(spec)); err != nil {
		return err
	}
	a.Draft.ApplyPatch([]byte(query.Get("patch")))
	if err := p.check(r.Context(), &a); err != nil {
		return err
	}
	return render(w, r, a.Page())
}

// AnalysisCheck draws the form again after a change, with what the check now finds.
func (p *Pages) AnalysisCheck(w http.ResponseWriter, r *http.Request) error {
	a, err := p.postedAnalysis(r)
	if err != nil {
		return err
	}
	if err := p.check(r.Context(), &a); err != nil {
		return err
	}
	if address := a.Address(); len(address) < longestAddress {
		w.Header().Set("HX-Replace-Url", p.site.Base()+address)
	}
	return render(w, r, a.Form())
}

func (p *Pages) datasetToAsk(r *http.Request) (screens.Dataset, error) {
	if err := app.MayCreate(r.Context()); err != nil {
		return screens.Dataset{}, err
	}
	return p.dataset(r, "")
}

func (p *Pages) question(r *http.Request) (screens.Dataset, analysis.Kind, error) {
	d, err := p.datasetToAsk(r)
	if err != nil {
		return d, analysis.Kind{}, err
	}
	kind, err := kindNamed(chi.URLParam(r, "kind"))
	return d, kind, err
}

func kindNamed(name string) (analysis.Kind, error) {
	for _, kind := range analytics.Kinds() {
		if kind.Name == name {
			return kind, nil
		}
	}
	return analysis.Kind{}, handlers.ErrNoPage
}

// inherit gives the spec of the run that a varies, if any, and takes on its second table.
func (p *Pages) inherit(ctx context.Context, a *screens.Analysis) (string, error) {
	if a.ParentID == 0 {
		return "", nil
	}
	parent, err := p.app.Run(ctx, a.ParentID)
	if err != nil {
		return "", err
	}
	if parent.GroupsVersionID != 0 {
		groups, err := p.app.Version(ctx, parent.GroupsVersionID)
		if err != nil {
			return "", err
		}
		a.GroupsID = groups.DatasetID
	}
	return string(app.SpecToRepeat(parent)), nil
}

func (p *Pages) postedAnalysis(r *http.Request) (screens.Analysis, error) {
	d, kind, err := p.question(r)
	if err != nil {
		return screens.Analysis{}, err
	}
	values, err := posted(r)
	if err != nil {
		return screens.Analysis{}, err
	}
	a := screens.Analysis{Dataset: d, Name: values.Get("run_name"), ParentID: id(values, "parent"), GroupsID: id(values, "groups")}
	data, err := p.formData(r.Context(), a)
	a.Draft = form.Read(kind, data, values)
	return a, err
}

func (p *Pages) formData(ctx context.Context, a screens.Analysis) (form.Data, error) {
	data := form.Data{Rows: a.Dataset.Profile.Rows, Columns: a.Dataset.Profile.Columns}
	if a.GroupsID == 0 {
		return data, nil
	}
	groups, err := p.app.Dataset(ctx, a.GroupsID)
	if err != nil {
		return data, err
	}
	profile, err := p.app.Profile(ctx, groups.Version.ID)
	if err != nil {
		return data, err
	}
	data.Groups = profile.Columns
	return data, nil
}

// check completes the page: a mistake goes beside its field, and otherwise the findings show.
func (p *Pages) check(ctx context.Context, a *screens.Analysis) error {
	if a.Draft.TakesGroups() {
		others, err := p.app.Datasets(ctx, db.DatasetQuery{Page: db.Page{Limit: mostOtherDatasets}})
		if err != nil {
			return err
		}
		a.Others = others.Items
	}
	if a.Draft.Lacking() != "" || len(a.Draft.Problems()) > 0 {
		return nil
	}
	var err error
	if a.Preflight, err = p.app.Check(ctx, runRequest(*a)); err != nil && !a.Draft.AddError(err) {
		return err
	}
	if a.Preflight != nil {
		a.Seconds = p.app.ClockSeconds(a.Preflight)
	}
	return nil
}

func runRequest(a screens.Analysis) app.RunRequest {
	return app.RunRequest{
		DatasetID: a.Dataset.ID, VersionID: a.Dataset.Showing.ID, GroupsID: a.GroupsID, ParentID: a.ParentID,
		Name: a.Name, Spec: a.Draft.JSON(),
	}
}
