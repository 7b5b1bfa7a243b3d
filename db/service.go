package db

import (
	"context"
	"database/sql"
	"errors"
	"regexp"
	"time"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/monitor"
	"github.com/foldwise/foldwise/internal/cache"
)

// Service is a name under which a run predicts. It is hidden from whoever cannot see its run.
type Service struct {
	ID      int64  `json:"-"`
	Name    string `json:"name"`
	RunID   int64  `json:"run"`
	RunName string `json:"run_name"`
	Outcome string `json:"outcome"`
	Key     string `json:"key,omitempty" doc:"The column by which outcomes are matched to predictions."`
	// ChangedBy and ChangedAt are of the latest change of run.
	ChangedBy string    `json:"changed_by,omitempty"`
	ChangedAt time.Time `json:"changed_at"`
}

// ServiceChange is one run's being put into service.
type ServiceChange struct {
	RunID   int64     `json:"run,omitempty" doc:"Absent if the run has been deleted, or is hidden from you."`
	RunName string    `json:"run_name,omitempty"`
	By      string    `json:"by,omitempty"`
	At      time.Time `json:"at"`
}

var serviceName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,62}$`)

func errNoService(name string) error {
	return fault.New(fault.NotFound, "No model is in service as %.70q. Check the name on the Models page.", name)
}

func selectService(ctx context.Context) string {
	return `SELECT m.id, m.name, m.run_id, r.name, r.outcome, m.key_column, ifnull(u.name, ''), c.at FROM models m JOIN runs r ON r.id = m.run_id
		JOIN model_changes c ON c.id = (SELECT max(id) FROM model_changes WHERE model_id = m.id) LEFT JOIN users u ON u.id = c.user_id
		WHERE ` + runInView(ctx)
}

func scanService(scan scanner) (s Service, err error) {
	err = scan(&s.ID, &s.Name, &s.RunID, &s.RunName, &s.Outcome, &s.Key, &s.ChangedBy, moment{&s.ChangedAt})
	return s, err
}

// Services lists the names in service.
func (s *Store) Services(ctx context.Context) ([]Service, error) {
	return all(ctx, s.reader, scanService, selectService(ctx)+`ORDER BY m.name`)
}

// Service finds one by its name, in any case.
func (s *Store) Service(ctx context.Context, name string) (*Service, error) {
	found, err := one(ctx, s.reader, scanService, selectService(ctx)+`AND m.name = ?`, name)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, errNoService(name)
	}
	return &found, err
}

// Serving reads, in one quick query, what a prediction needs of a name and of its run.
func (s *Store) Serving(ctx context.Context, name string) (*Service, *Run, error) {
	service, run := &Service{}, &Run{RunSummary: RunSummary{Status: Done}, HasModel: true}
	_, err := one(ctx, s.reader, func(scan scanner) (bool, error) {
		return true, scan(&service.ID, &service.Name, &service.Key, &run.ID, &run.Threshold, &run.bundleHash)
	}, `SELECT m.id, m.name, m.key_column, r.id, x.threshold, x.bundle_hash FROM models m JOIN runs r ON r.id = m.run_id
		JOIN run_details x ON x.run_id = r.id WHERE m.name = ? AND `+runInView(ctx), name)
	if errors.Is(err, sql.ErrNoRows) {
		err = errNoService(name)
	}
	service.RunID = run.ID
	return service, run, err
}

// Serve puts a run into service under a name, which may be new. A key that is not nil replaces the name's.
func (s *Store) Serve(ctx context.Context, name string, runID int64, key *string) error {
	if !serviceName.MatchString(name) {
		return fault.Fieldf("name", "A model's name has up to 63 letters, digits, dots, hyphens and underscores, and starts with a letter or a digit, as in loan-risk.")
	}
	return s.write(ctx, func(t *tx) {
		if t.number(`SELECT count(*) FROM models m JOIN runs r ON r.id = m.run_id WHERE m.name = ? AND NOT (`+runInView(ctx)+`)`, name) > 0 {
			t.fail(&fault.Error{Code: fault.Conflict, Field: "name", Message: "That name is taken. Choose another."})
		}
		if t.number(`SELECT count(*) FROM runs r WHERE r.id = ? AND `+runInView(ctx), runID) == 0 {
			t.fail(errNoSuch("run", runID))
		}
		if t.exec(`INSERT INTO models (name, run_id) VALUES (?1, ?2) ON CONFLICT (name) DO UPDATE SET run_id = ?2 WHERE run_id <> ?2`, name, runID) > 0 {
			t.exec(`INSERT INTO model_changes (model_id, run_id, user_id, at) SELECT id, run_id, ?, ? FROM models WHERE name = ?`, ref(UserFrom(ctx).ID), now(), name)
		}
		t.exec(`UPDATE models SET key_column = ifnull(?, key_column) WHERE name = ?`, key, name)
	})
}

// Retire takes a name out of service, with all that it has kept and the tokens that were limited to it.
func (s *Store) Retire(ctx context.Context, service *Service) error {
	return s.write(ctx, func(t *tx) {
		t.exec(`DELETE FROM tokens WHERE model = ? COLLATE NOCASE`, service.Name)
		if t.exec(`DELETE FROM models WHERE id = ?`, service.ID) > 0 {
			t.record(Deleted, "Took the model %s out of service", service.Name)
		}
	})
}

// ServiceChanges lists the latest runs that a name has meant, newest first.
func (s *Store) ServiceChanges(ctx context.Context, serviceID int64) ([]ServiceChange, error) {
	return all(ctx, s.reader, func(scan scanner) (c ServiceChange, err error) {
		err = scan(&c.RunID, &c.RunName, &c.By, moment{&c.At})
		return c, err
	}, `SELECT ifnull(r.id, 0), ifnull(r.name, ''), ifnull(u.name, ''), c.at FROM model_changes c LEFT JOIN runs r ON r.id = c.run_id AND `+runInView(ctx)+`
		LEFT JOIN users u ON u.id = c.user_id WHERE c.model_id = ? ORDER BY c.id DESC LIMIT 100`, serviceID)
}

// keepServed refuses to go on if a run is in service.
func (t *tx) keepServed(runID int64) {
	if name := t.text(`SELECT ifnull(min(name), '') FROM models WHERE run_id = ?`, runID); name != "" {
		t.fail(fault.New(fault.Conflict, "This run is in service as %s, so it cannot be deleted. Put another run in its place, or take the name out of service, first.", name))
	}
}

// Reference loads the description of a run's training rows. It is nil for a run that has none.
func (s *Store) Reference(run *Run) (*monitor.Reference, error) {
	return cache.Get(s.loaded, "reference "+run.bundleHash, func() (reference *monitor.Reference, size int64, err error) {
		const usualSize = 64 << 10
		err = s.WithBundle(run, func(bundle *analytics.Bundle) (err error) {
			reference, err = monitor.Open(bundle.Extras())
			return err
		})
		if errors.Is(err, monitor.ErrNoReference) {
			err = nil
		}
		return reference, usualSize, err
	})
}
