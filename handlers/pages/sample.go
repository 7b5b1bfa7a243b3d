package pages

import (
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/internal/samples"
	"github.com/foldwise/foldwise/views/screens"
)

// SampleOpen goes to an example's data.
func (p *Pages) SampleOpen(w http.ResponseWriter, r *http.Request) error {
	d, err := p.app.AddSample(r.Context(), chi.URLParam(r, "sample"))
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}

// SampleRun answers an example's question.
func (p *Pages) SampleRun(w http.ResponseWriter, r *http.Request) error {
	run, err := p.app.RunSample(r.Context(), chi.URLParam(r, "sample"))
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(run.ID))
}

// SimulationForm offers the simulated examples, with their options.
func (p *Pages) SimulationForm(w http.ResponseWriter, r *http.Request) error {
	if err := app.MayCreate(r.Context()); err != nil {
		return err
	}
	return render(w, r, screens.Simulation(screens.Refusal{}))
}

// SimulationAdd draws a table, and goes to it.
func (p *Pages) SimulationAdd(w http.ResponseWriter, r *http.Request) error {
	d, err := p.simulate(r)
	if refused, ok := refusal(r, err); ok {
		return renderAs(w, r, statusOf(refused), screens.Simulation(refused))
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}

func (p *Pages) simulate(r *http.Request) (*db.Dataset, error) {
	if err := app.MayCreate(r.Context()); err != nil {
		return nil, err
	}
	form, err := posted(r)
	if err != nil {
		return nil, err
	}
	options, err := samples.ReadOptions(form.Get)
	if err != nil {
		return nil, err
	}
	return p.app.AddSimulation(r.Context(), form.Get("sample"), options)
}
