package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/form"
	"github.com/foldwise/foldwise/views/screens"
)

// AnalysisStart runs what the form says.
func (p *Pages) AnalysisStart(w http.ResponseWriter, r *http.Request) error {
	a, err := p.postedAnalysis(r)
	if err != nil {
		return err
	}
	return p.start(w, r, a)
}

// AnalysisQuick predicts one column with every default. It shows the form first when asked to,
// or when the check has a warning that one click would mend.
func (p *Pages) AnalysisQuick(w http.ResponseWriter, r *http.Request) error {
	d, err := p.datasetToAsk(r)
	if err != nil {
		return err
	}
	kind, err := kindNamed("train")
	if err != nil {
		return err
	}
	outcome := r.PostFormValue("outcome")
	a := screens.Analysis{Dataset: d, Draft: form.New(kind, form.Data{Rows: d.Profile.Rows, Columns: d.Profile.Columns}, outcome)}
	if r.PostFormValue("then") != "run" {
		return p.redirect(w, r, d.FormPath(kind.Name, outcome))
	}
	if err := p.check(r.Context(), &a); err != nil {
		return err
	}
	if a.Preflight == nil || needsAttention(a.Preflight.Notes) {
		return p.redirect(w, r, d.FormPath(kind.Name, outcome)+"#launch")
	}
	return p.start(w, r, a)
}

func needsAttention(notes []report.Note) bool {
	for _, note := range notes {
		if note.Warning && note.Remedy != nil {
			return true
		}
	}
	return false
}

func (p *Pages) start(w http.ResponseWriter, r *http.Request, a screens.Analysis) error {
	a.Draft.Require()
	if len(a.Draft.Problems()) == 0 {
		run, err := p.app.StartRun(r.Context(), runRequest(a))
		if err == nil {
			return p.redirect(w, r, screens.RunPath(run.ID))
		}
		if !a.Draft.AddError(err) {
			return err
		}
	}
	if err := p.check(r.Context(), &a); err != nil {
		return err
	}
	return renderAs(w, r, http.StatusUnprocessableEntity, a.Page())
}
