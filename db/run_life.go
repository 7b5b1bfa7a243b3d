package db

import (
	"context"
	"database/sql"
	"encoding/json"
	"io"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/internal/ctxio"
)

// AddRun stores a run as queued.
func (s *Store) AddRun(ctx context.Context, r Run) (*Run, error) {
	if err := s.writeNew(ctx, func(t *tx) { r.ID = t.addRun(&r) }); err != nil {
		return nil, err
	}
	// The row has committed, so the queue must hear of it even if the caller has gone.
	return s.Run(context.WithoutCancel(ctx), r.ID)
}

// ImportRun stores a run that was done elsewhere, with its staged bundle.
func (s *Store) ImportRun(ctx context.Context, r Run, result analysis.Result, bundle *File) (*Run, error) {
	encoded, err := json.Marshal(result)
	if err != nil {
		return nil, err
	}
	r.bundleHash = bundle.hash
	err = s.writeWith(ctx, []*File{bundle}, func(t *tx) {
		r.ID = t.addRun(&r)
		t.finishRun(&r, result.Shared(), encoded)
	})
	if err != nil {
		return nil, err
	}
	return s.Run(ctx, r.ID)
}

func (t *tx) addRun(r *Run) int64 {
	sources := []int64{t.projectOf(ADataset, r.DatasetID), t.projectOfVersion(r.GroupsVersionID)}
	for _, version := range r.Tables {
		sources = append(sources, t.projectOfVersion(version))
	}
	if !slices.ContainsFunc(sources, t.isPrivate) {
		sources = []int64{t.projectOf(ARun, r.ParentID)} // its name and spec come from there
	}
	r.ProjectID = t.projectFor(r.ProjectID, sources...)
	id := t.insert(`INSERT INTO runs (status, kind, owner_id, project_id, dataset_id, version_id, name, dataset_name, created_at)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		Queued, r.Kind, t.owner(r.OwnerID), ref(r.ProjectID), ref(r.DatasetID), ref(r.VersionID), r.Name, r.DatasetName, now())
	t.exec(`INSERT INTO run_details (run_id, groups_version_id, parent_id, continues, data_hash, program, estimated_bytes, threshold, description, spec)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		id, ref(r.GroupsVersionID), ref(r.ParentID), r.Continues, r.DataHash, r.Program, r.EstimatedBytes, r.Threshold, r.Description, []byte(r.Spec))
	for name, version := range r.Tables {
		t.exec(`INSERT INTO run_tables (run_id, name, version_id) VALUES (?, ?, ?)`, id, name, version)
	}
	t.setPredictors(id, t.text(`SELECT ifnull(? ->> '$.formula', '')`, string(r.Spec)))
	t.indexRuns(`r.id = ?`, id)
	return id
}

// StartRun marks a run as running, under this program's version.
func (s *Store) StartRun(ctx context.Context, id int64) error {
	return s.write(ctx, func(t *tx) {
		if t.exec(`UPDATE runs SET status = ? WHERE id = ? AND status = ?`, Running, id, Queued) == 0 {
			t.fail(fault.New(fault.Conflict, "Run %d is no longer waiting.", id))
		}
		t.exec(`UPDATE run_details SET program = ? WHERE run_id = ?`, analytics.Version(), id)
	})
}

// FinishRun stores what a run made. The result and the status commit together.
func (s *Store) FinishRun(ctx context.Context, id int64, spec analysis.Spec, out *analysis.Output, took time.Duration) error {
	encoded, err := json.Marshal(out.Result)
	if err != nil {
		return err
	}
	bundle, err := s.Stage(func(w io.Writer) error { return analytics.WriteBundle(ctxio.Writer(ctx, w), spec, out) })
	if err != nil {
		return err
	}
	defer bundle.Close()
	r := Run{RunSummary: RunSummary{ID: id, Seconds: took.Seconds()}, HasModel: out.Model != nil, bundleHash: bundle.hash}
	var made *File
	if out.Table != nil {
		if made, err = s.stageTable(ctx, out.Table); err != nil {
			return err
		}
		defer made.Close()
		r.tableHash = made.hash
	}
	return s.writeWith(ctx, []*File{bundle, made}, func(t *tx) {
		t.finishRun(&r, out.Result.Shared(), encoded)
		t.setPredictors(id, predictorsOf(out.Model))
	})
}

func (t *tx) finishRun(r *Run, summary *analysis.Summary, result []byte) {
	var headline analysis.Figure
	var score sql.NullFloat64
	if len(summary.Headline) > 0 {
		headline = summary.Headline[0]
		score = sql.NullFloat64{Float64: float64(headline.Value), Valid: headline.Value.Defined()}
	}
	t.exec(`UPDATE runs SET status = ?, outcome = ?, n_rows = ?, score = ?, score_label = ?, score_text = ?, seconds = ? WHERE id = ?`,
		Done, summary.Outcome, summary.Rows, score, headline.Label, headline.Text, r.Seconds, r.ID)
	t.exec(`UPDATE run_details SET bundle_hash = ?, table_hash = ?, has_model = ? WHERE run_id = ?`, r.bundleHash, r.tableHash, r.HasModel, r.ID)
	t.exec(`INSERT INTO run_results (run_id, result) VALUES (?, ?)`, r.ID, result)
	t.indexRuns(`r.id = ?`, r.ID)
}

// EndRun records why a run that was queued or running has no result.
func (s *Store) EndRun(ctx context.Context, id int64, status Status, message string) error {
	return s.write(ctx, func(t *tx) {
		if t.exec(`UPDATE runs SET status = ? WHERE id = ? AND status IN (?, ?)`, status, id, Queued, Running) > 0 {
			t.exec(`UPDATE run_details SET error = ? WHERE run_id = ?`, message, id)
		}
	})
}

// RequeueRuns puts the runs that are marked as running back in the queue. It is for a server's start.
func (s *Store) RequeueRuns(ctx context.Context) error {
	return s.exec(ctx, `UPDATE runs SET status = ? WHERE status = ?`, Queued, Running)
}

// ActiveRuns lists the runs that are queued or running, oldest first.
func (s *Store) ActiveRuns(ctx context.Context) ([]Run, error) {
	return all(ctx, s.reader, scanRun, selectRun(ctx)+`WHERE r.status IN (?, ?) ORDER BY r.id`, Queued, Running)
}
