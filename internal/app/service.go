package app

import (
	"context"
	"io"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/monitor"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// Services lists the models in service.
func (a *App) Services(ctx context.Context) ([]db.Service, error) {
	if err := MayRead(ctx); err != nil {
		return nil, err
	}
	return a.store.Services(ctx)
}

// Service finds a model in service by its name.
func (a *App) Service(ctx context.Context, name string) (*db.Service, error) {
	return read(ctx, a.store.Service, name)
}

// ServiceRecord is a name with all that it has kept.
type ServiceRecord struct {
	db.Service
	Changes []db.ServiceChange `json:"changes"`
	Batches []db.Batch         `json:"batches" doc:"The latest, newest first."`
	Periods []db.Period        `json:"periods" doc:"The weeks whose outcomes have arrived."`
	// Metric and Promised are what the run in service was judged by, and how well it was expected to do.
	Metric   string             `json:"metric,omitempty"`
	Promised *analysis.Estimate `json:"promised,omitempty"`
}

// ServiceRecord gives a name's history, and how it has fared.
func (a *App) ServiceRecord(ctx context.Context, name string) (*ServiceRecord, error) {
	const mostListed = 60
	service, err := a.Service(ctx, name)
	if err != nil {
		return nil, err
	}
	a.StoreTraffic()
	record := &ServiceRecord{Service: *service}
	if record.Changes, err = a.store.ServiceChanges(ctx, service.ID); err != nil {
		return nil, err
	}
	if record.Batches, err = a.store.Batches(ctx, service.ID, mostListed); err != nil {
		return nil, err
	}
	if record.Periods, err = a.store.Periods(ctx, service.ID); err != nil {
		return nil, err
	}
	result, err := a.Result(ctx, service.RunID)
	if scored, ok := result.(scorecard.Scored); ok {
		record.Metric, record.Promised = scored.Scoreboard().Metric, result.Shared().Estimate
	}
	return record, err
}

// Serve puts a run into service under a name. A key that is not nil names the column by which outcomes will be matched.
func (a *App) Serve(ctx context.Context, name string, runID int64, key *string) (*db.Service, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	// Loading the model now shows that it works, and spares the first request the wait.
	if _, err := a.Model(ctx, runID); err != nil {
		return nil, fault.InField("run", err)
	}
	if key != nil {
		key = new(db.FitName(*key))
	}
	if err := a.store.Serve(ctx, name, runID, key); err != nil {
		return nil, err
	}
	return a.store.Service(ctx, name)
}

func (a *App) serviceToChange(ctx context.Context, name string) (*db.Service, error) {
	service, err := a.Service(ctx, name)
	if err != nil {
		return nil, err
	}
	return service, MayCreate(ctx)
}

// Retire takes a name out of service. Its runs stay.
func (a *App) Retire(ctx context.Context, name string) error {
	service, err := a.serviceToChange(ctx, name)
	if err != nil {
		return err
	}
	return a.store.Retire(ctx, service)
}

// Retrain runs the spec of the run in service on the newest version of its data. It does not change the name.
func (a *App) Retrain(ctx context.Context, name string) (*db.Run, error) {
	service, err := a.serviceToChange(ctx, name)
	if err != nil {
		return nil, err
	}
	return a.Rerun(ctx, service.RunID, true)
}

// OutcomeReceipt accounts for a file of outcomes.
type OutcomeReceipt struct {
	Outcomes int   `json:"outcomes" doc:"The keys in the file that have an outcome."`
	Matched  int64 `json:"matched" doc:"Those of them that the name has a prediction for."`
}

// AddOutcomes reads a file with the name's key and its outcome, and scores the predictions that it matches.
func (a *App) AddOutcomes(ctx context.Context, name string, rows io.Reader) (receipt OutcomeReceipt, err error) {
	service, err := a.serviceToChange(ctx, name)
	if err != nil {
		return receipt, err
	}
	if service.Key == "" {
		return receipt, fault.New(fault.Conflict, "%s has no key column, so it has kept no predictions to match. Name one, and send it with each row to predict.", service.Name)
	}
	outcomes, err := a.readOutcomes(ctx, rows, service)
	if err != nil {
		return receipt, err
	}
	a.StoreTraffic()
	receipt.Outcomes = len(outcomes)
	receipt.Matched, err = a.store.AddOutcomes(ctx, service.ID, outcomes, func(runID int64, answers [][]float64, outcomes []string) (*monitor.Performance, error) {
		model, err := a.Model(ctx, runID)
		if err != nil {
			return nil, err
		}
		return monitor.Score(model.Info(), answers, outcomes)
	})
	if err == nil && receipt.Matched == 0 {
		err = fault.Invalidf("No %q in this file matches a prediction that %s has kept. The keys must be written as they were in the rows to predict.", service.Key, service.Name)
	}
	return receipt, err
}

// readOutcomes reads both columns as the file writes them, so that a key such as 007 stays itself.
func (a *App) readOutcomes(ctx context.Context, rows io.Reader, service *db.Service) (map[string]string, error) {
	const mostOutcomes = 1_000_000
	file, err := a.receive(rows)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	outcomes := map[string]string{}
	fields := []table.Field{{Name: service.Key, Type: table.Text}, {Name: service.Outcome, Type: table.Text}}
	return outcomes, table.ReadNew(ctx, file, file.Size(), fields, nil, table.ReadOptions{Limits: a.config.Limits}, func(block *table.NewRows) error {
		keys, values := block.Matched.Columns[0], block.Matched.Columns[1]
		for row := range keys.Len() {
			if !keys.Missing(row) && !values.Missing(row) {
				outcomes[strings.TrimSpace(keys.Label(row))] = values.Label(row)
			}
		}
		if len(outcomes) > mostOutcomes {
			return fault.New(fault.TooLarge, "A file of outcomes can have up to a million keys. Send the latest rows only.")
		}
		return nil
	})
}
