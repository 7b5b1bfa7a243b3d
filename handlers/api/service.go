package api

import (
	"context"
	"net/http"
	"strconv"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/app"
)

func (a *api) serviceRoutes() {
	answer(a, "GET /models", ok, "list-models", "List the models in service", a.listServices)
	answer(a, "PUT /models/{name}", ok, "serve-model", "Put a run into service under a name", a.serveRun)
	answer(a, "GET /models/{name}", ok, "get-served-model", "Get a name's changes, batches and scores", a.getService)
	remove(a, "/models/{name}", "retire-model", "Take a name out of service", a.retireService)
	answer(a, "GET /models/{name}/swap", ok, "preview-swap", "Set a run beside the one in service", a.previewSwap)
	answer(a, "POST /models/{name}/retrain", accepted, "retrain-model", "Run the same spec on the newest data, as a new run", a.retrain)
	a.stream("POST /models/{name}/predict", ok, "predict-by-name", "Predict rows with the run that a name means", a.predictByName, a.predictShape())
	a.stream("POST /models/{name}/outcomes", ok, "add-outcomes", "Score earlier predictions against a file of outcomes", a.addOutcomes,
		shape{in: content{"text/csv": binary, formType: fileForm[formType]}, out: a.json(app.OutcomeReceipt{})})
	a.stream("GET /runs/{id}/export", ok, "export-model", "Download a run's model as SQL or ONNX", a.exportModel,
		shape{query: []string{"format", "dialect", "table", "model", "level", "threshold"}, out: anyFile})
}

type byName struct {
	Name string `path:"name"`
}

type serveRequest struct {
	RunID int64   `json:"run"`
	Key   *string `json:"key,omitempty" doc:"The column by which outcomes will be matched to predictions. Empty keeps no predictions."`
}

func (a *api) listServices(ctx context.Context, _ *struct{}) (list[db.Service], error) {
	return whole(a.app.Services(ctx))
}

func (a *api) serveRun(ctx context.Context, in *struct {
	Name string `path:"name"`
	Body serveRequest
},
) (*db.Service, error) {
	return a.app.Serve(ctx, in.Name, in.Body.RunID, in.Body.Key)
}

func (a *api) getService(ctx context.Context, in *byName) (*app.ServiceRecord, error) {
	return a.app.ServiceRecord(ctx, in.Name)
}

func (a *api) retireService(ctx context.Context, in *byName) error { return a.app.Retire(ctx, in.Name) }

type swapQuery struct {
	Name  string `path:"name"`
	RunID int64  `query:"run" required:"true"`
}

func (a *api) previewSwap(ctx context.Context, in *swapQuery) (*app.Swap, error) {
	return a.app.PreviewSwap(ctx, in.Name, in.RunID)
}

type startedRun struct {
	RunID int64 `json:"run"`
}

func (a *api) retrain(ctx context.Context, in *byName) (startedRun, error) {
	started, err := a.app.Retrain(ctx, in.Name)
	if err != nil {
		return startedRun{}, err
	}
	return startedRun{started.ID}, nil
}

// runHeader tells a caller which run answered.
const runHeader = "Foldwise-Run"

func (a *api) predictByName(w http.ResponseWriter, r *http.Request) error {
	predictor, err := a.app.ServedPredictor(r.Context(), chi.URLParam(r, "name"))
	if err != nil {
		return err
	}
	w.Header().Set(runHeader, strconv.FormatInt(predictor.RunID(), 10))
	return predictor.Finish(a.predictWith(w, r, predictor))
}

func (a *api) addOutcomes(w http.ResponseWriter, r *http.Request) error {
	file, err := sentFile(r)
	if err != nil {
		return err
	}
	receipt, err := a.app.AddOutcomes(r.Context(), chi.URLParam(r, "name"), file)
	if err != nil {
		return err
	}
	return writeJSON(w, ok, receipt)
}

func (a *api) exportModel(w http.ResponseWriter, r *http.Request) error {
	return a.site.SendExport(w, r, pathID(r), r.URL.Query())
}
