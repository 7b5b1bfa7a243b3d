package db

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// Status is where a run stands.
type Status string

// The statuses.
const (
	Queued      Status = "queued"
	Running     Status = "running"
	Done        Status = "done"
	Failed      Status = "failed"
	Cancelled   Status = "cancelled"
	Interrupted Status = "interrupted" // the server died during the run, and it was not taken up again
)

// Active reports whether the run has yet to end.
func (s Status) Active() bool { return s == Queued || s == Running }

// RunSummary is a run's line in History.
type RunSummary struct {
	ID     int64
	Name   string
	Kind   string
	Status Status
	// DatasetID and VersionID are 0 for a run that was imported, or whose data was deleted.
	DatasetID   int64
	DatasetName string
	VersionID   int64
	OwnerID     int64
	Owner       string
	ProjectID   int64
	Starred     bool // by the user who asked
	Tags        []string
	Outcome     string
	Rows        int
	Headline    analysis.Figure // the result's first
	Seconds     float64
	CreatedAt   time.Time
}

// Run is all that is stored of a run, except its result and its files.
type Run struct {
	RunSummary
	Spec            json.RawMessage
	GroupsVersionID int64
	Tables          map[string]int64 // the version behind each table that its shaping steps name
	ParentID        int64            // the run that it repeats, varies or continues
	Continues       bool
	DataHash        string
	Program         string // the version that ran it
	EstimatedBytes  int64  // its peak memory, from the check before it was queued
	Description     string
	Error           string
	Threshold       float64 // saved for predictions, or 0
	HasModel        bool
	HasTable        bool
	// EstimatedSeconds is its time on one core, from the same check. It is not stored.
	EstimatedSeconds float64
	// Progress is not stored: the queue knows it.
	Progress Progress

	bundleHash, tableHash string
}

// Progress is how far a queued or running run is.
type Progress struct {
	analysis.Progress
	SecondsLeft float64 // 0 while there is no telling
	Place       int     // in the line, from 1; 0 once it has started
}

// MustBeDone explains why a run that is not done has no result.
func (r *RunSummary) MustBeDone() error {
	switch {
	case r.Status == Done:
		return nil
	case r.Status.Active():
		return fault.New(fault.Conflict, "Run %d has not finished yet. Try again when it is done.", r.ID)
	}
	return fault.New(fault.Conflict, "Run %d has no result: its status is %q. Run it again.", r.ID, r.Status)
}

// summaryColumns treats a dataset that is in the bin as gone.
func summaryColumns(ctx context.Context) string {
	return fmt.Sprintf(`r.id, r.name, r.kind, r.status, ifnull(%[1]s, 0), r.dataset_name, iif(%[1]s IS NULL, 0, ifnull(r.version_id, 0)),
		ifnull(r.owner_id, 0), ifnull((SELECT name FROM users WHERE id = r.owner_id), ''), ifnull(r.project_id, 0),
		EXISTS (SELECT 1 FROM stars WHERE user_id = %[2]d AND run_id = r.id),
		(SELECT json_group_array(tag) FROM run_tags WHERE run_id = r.id),
		r.outcome, r.n_rows, r.score, r.score_label, r.score_text, r.seconds, r.created_at`,
		`(SELECT id FROM datasets WHERE id = r.dataset_id AND deleted_at IS NULL)`, UserFrom(ctx).ID)
}

func selectSummary(ctx context.Context) string {
	return `SELECT ` + summaryColumns(ctx) + ` FROM runs r `
}

func selectRun(ctx context.Context) string {
	return `SELECT ` + summaryColumns(ctx) + `, x.spec, ifnull(x.groups_version_id, 0), ifnull(x.parent_id, 0), x.continues,
		x.data_hash, x.program, x.estimated_bytes, x.description, x.error, x.threshold, x.has_model, x.bundle_hash, x.table_hash,
		x.groups_version_id IS NOT NULL AND NOT EXISTS (SELECT 1` + versionsInView(ctx) + `AND v.id = x.groups_version_id),
		(SELECT json_group_object(name, version_id) FROM run_tables WHERE run_id = r.id)
		FROM runs r JOIN run_details x ON x.run_id = r.id `
}

func (r *RunSummary) scan(scan scanner, more ...any) error {
	var score sql.NullFloat64
	err := scan(append([]any{
		&r.ID, &r.Name, &r.Kind, &r.Status, &r.DatasetID, &r.DatasetName, &r.VersionID,
		&r.OwnerID, &r.Owner, &r.ProjectID, &r.Starred, decoded{&r.Tags},
		&r.Outcome, &r.Rows, &score, &r.Headline.Label, &r.Headline.Text, &r.Seconds, moment{&r.CreatedAt},
	}, more...)...)
	r.Headline.Value = report.Undefined()
	if score.Valid {
		r.Headline.Value = report.Num(score.Float64)
	}
	return err
}

func scanSummary(scan scanner) (r RunSummary, err error) {
	err = r.scan(scan)
	return r, err
}

func scanRun(scan scanner) (r Run, err error) {
	var groupsGone bool
	err = r.scan(scan, (*[]byte)(&r.Spec), &r.GroupsVersionID, &r.ParentID, &r.Continues,
		&r.DataHash, &r.Program, &r.EstimatedBytes, &r.Description, &r.Error, &r.Threshold, &r.HasModel,
		&r.bundleHash, &r.tableHash, &groupsGone, decoded{&r.Tables})
	if groupsGone { // it must not be repeated without them
		r.VersionID, r.GroupsVersionID = 0, 0
	}
	r.HasTable = r.tableHash != ""
	return r, err
}

// Run finds a run that is not deleted.
func (s *Store) Run(ctx context.Context, id int64) (*Run, error) {
	return byID(ctx, s.reader, scanRun, "run", selectRun(ctx)+`WHERE r.id = ? AND `+runInView(ctx), id)
}

// Result gives a finished run's result, as JSON.
func (s *Store) Result(ctx context.Context, run *Run) (json.RawMessage, error) {
	if err := run.MustBeDone(); err != nil {
		return nil, err
	}
	result, err := byID(ctx, s.reader, scanValue[[]byte], "run", `SELECT result FROM run_results WHERE run_id = ?`, run.ID)
	if err != nil {
		return nil, err
	}
	return *result, nil
}
