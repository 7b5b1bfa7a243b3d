package pages

import (
	"cmp"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/screens"
)

func serviceName(r *http.Request) string { return chi.URLParam(r, "name") }

// ServiceList lists the models in service.
func (p *Pages) ServiceList(w http.ResponseWriter, r *http.Request) error {
	health, err := p.app.ServiceHealth(r.Context())
	if err != nil {
		return err
	}
	return render(w, r, screens.Services(health))
}

// ServiceShow shows how a name has fared, and what it has meant.
func (p *Pages) ServiceShow(w http.ResponseWriter, r *http.Request) error {
	record, err := p.app.ServiceRecord(r.Context(), serviceName(r))
	if err != nil {
		return err
	}
	run, err := p.app.Run(r.Context(), record.RunID)
	if err != nil {
		return err
	}
	page := screens.Service{ServiceRecord: record, Address: p.site.URL(r, "/api/v1/models/"+record.Name+"/predict"), HasData: run.VersionID != 0}
	page.Matched, page.Outcomes = int(id(r.URL.Query(), "matched")), int(id(r.URL.Query(), "outcomes"))
	return render(w, r, page.Page())
}

// RunUse offers the ways to use a run's model elsewhere.
func (p *Pages) RunUse(w http.ResponseWriter, r *http.Request) error {
	return p.showUse(w, r, screens.Refusal{})
}

func (p *Pages) showUse(w http.ResponseWriter, r *http.Request, refused screens.Refusal) error {
	run, err := p.storedRun(r)
	if err != nil {
		return err
	}
	model, err := p.app.Model(r.Context(), run.ID)
	if err != nil {
		return err
	}
	page := screens.Use{Predict: screens.Predict{Run: screens.Run{Run: run}, Info: model.Info()}, Refusal: refused}
	if page.Services, err = p.app.Services(r.Context()); err != nil {
		return err
	}
	return renderAs(w, r, statusOf(refused), page.Page())
}

// RunExport downloads a run's model as SQL or ONNX.
func (p *Pages) RunExport(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	query := r.URL.Query()
	if query.Get("format") == "" { // the form has one list for both
		if query.Set("format", "sql"); query.Get("dialect") == "onnx" {
			query.Set("format", "onnx")
		}
	}
	err = p.site.SendExport(w, r, runID, query)
	if refused, ok := refusal(r, err); ok {
		refused.Typed = query
		return p.showUse(w, r, refused)
	}
	return err
}

// RunServe puts a run into service under a new name. For a name that is taken it shows the two runs side by side first.
func (p *Pages) RunServe(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	if err := app.MayCreate(r.Context()); err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	if _, err := p.app.Run(r.Context(), runID); err != nil {
		return err
	}
	name := strings.TrimSpace(form.Get("name"))
	if taken, err := p.app.Service(r.Context(), name); err == nil {
		return p.redirect(w, r, screens.SwapPath(taken.Name, runID))
	}
	_, err = p.app.Serve(r.Context(), name, runID, new(form.Get("key")))
	if refused, ok := refusal(r, err); ok {
		return p.showUse(w, r, refused)
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.ServicePath(name))
}

// ServiceSwap sets a run beside the one in service, once it has finished.
func (p *Pages) ServiceSwap(w http.ResponseWriter, r *http.Request) error {
	service, err := p.app.Service(r.Context(), serviceName(r))
	if err != nil {
		return err
	}
	run, err := p.app.Run(r.Context(), id(r.URL.Query(), "run"))
	if err != nil {
		return err
	}
	page := screens.Swap{Service: service, Run: run}
	if run.Status == db.Done {
		if page.Swap, err = p.app.PreviewSwap(r.Context(), service.Name, run.ID); err != nil {
			return err
		}
	}
	return render(w, r, page.Page())
}

// ServiceChange gives a name another run, or another key column.
func (p *Pages) ServiceChange(w http.ResponseWriter, r *http.Request) error {
	form, err := posted(r)
	if err != nil {
		return err
	}
	service, err := p.app.Service(r.Context(), serviceName(r))
	if err != nil {
		return err
	}
	var key *string
	if form.Has("key") {
		key = new(form.Get("key"))
	}
	if _, err := p.app.Serve(r.Context(), service.Name, cmp.Or(id(form, "run"), service.RunID), key); err != nil {
		return err
	}
	return p.redirect(w, r, screens.ServicePath(service.Name))
}

// ServiceRetire takes a name out of service.
func (p *Pages) ServiceRetire(w http.ResponseWriter, r *http.Request) error {
	if err := p.app.Retire(r.Context(), serviceName(r)); err != nil {
		return err
	}
	return p.redirect(w, r, screens.ServicesPath)
}

// ServiceRetrain runs the same spec on the newest data, and waits beside the present run.
func (p *Pages) ServiceRetrain(w http.ResponseWriter, r *http.Request) error {
	run, err := p.app.Retrain(r.Context(), serviceName(r))
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.SwapPath(serviceName(r), run.ID))
}

// ServiceOutcomes takes a file of outcomes.
func (p *Pages) ServiceOutcomes(w http.ResponseWriter, r *http.Request) error {
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	receipt, err := p.app.AddOutcomes(r.Context(), serviceName(r), file)
	if err != nil {
		return err
	}
	counts := url.Values{"matched": {strconv.FormatInt(receipt.Matched, 10)}, "outcomes": {strconv.Itoa(receipt.Outcomes)}}
	return p.redirect(w, r, here(screens.ServicePath(serviceName(r)), counts).String())
}

// ServiceScore is the page for someone who only wants answers. It answers the row in its form, if there is one.
func (p *Pages) ServiceScore(w http.ResponseWriter, r *http.Request) error {
	form, err := posted(r)
	if err != nil {
		return err
	}
	predictor, err := p.app.ServedPredictor(r.Context(), serviceName(r))
	if err != nil {
		return err
	}
	page := screens.Score{Name: serviceName(r), Key: predictor.Key(), Predict: screens.Predict{Info: predictor.Info(), Record: map[string]string{}}}
	for _, field := range page.Predict.Info.Fields {
		page.Predict.Record[field.Name] = form.Get(screens.ValuePrefix + field.Name)
	}
	if r.Method != http.MethodPost {
		return render(w, r, page.Page())
	}
	if page.Key != "" {
		page.Predict.Record[page.Key] = form.Get(screens.ValuePrefix + page.Key)
	}
	page.Predict.Options.Type = screens.TellingType(page.Predict.Info)
	answer, err := predictor.Records(r.Context(), []map[string]string{page.Predict.Record}, page.Predict.Options)
	if problem, ok := fault.As(predictor.Finish(err)); ok {
		page.Predict.Problem = problem.Message
	} else if err != nil {
		return err
	} else {
		page.Predict.Explanation = &analytics.Explanation{Answer: answer}
	}
	return render(w, r, page.Page())
}

// ServiceScoreFile answers a file with the run that a name means.
func (p *Pages) ServiceScoreFile(w http.ResponseWriter, r *http.Request) error {
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	predictor, err := p.app.ServedPredictor(r.Context(), serviceName(r))
	if err != nil {
		return err
	}
	held, err := p.app.HoldNewRows(r.Context(), predictor.RunID(), file.Name, file)
	if err == nil {
		// The name records the file here, once, however often its answers are then looked at.
		_, err = p.app.ReviewAnswers(r.Context(), app.FileRequest{By: predictor, Held: held})
	}
	if err := predictor.Finish(err); err != nil {
		return err
	}
	return p.redirect(w, r, here(screens.RunPath(predictor.RunID(), "answers", held.Token), url.Values{"name": {serviceName(r)}}).String())
}
