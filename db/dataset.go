package db

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/foldwise/foldwise/analytics"
)

// Dataset is a named table, in one or more versions.
type Dataset struct {
	ID        int64
	Name      string
	OwnerID   int64
	Owner     string
	ProjectID int64
	// Seed serves the specs that have none, so that runs on different days share their splits.
	Seed uint64
	// Sample is the built-in example that it is a copy of, or empty.
	Sample string
	// SourceRunID made it from SourceDatasetID. Both are 0 for an upload.
	SourceRunID     int64
	SourceDatasetID int64
	// AlsoFrom lists any other datasets whose rows go into a new one. It is not stored: with the two
	// sources above, it keeps what is made from a private project in that project.
	AlsoFrom []int64
	// Learned marks values that were estimated from all the rows, which flatters later scores.
	Learned   bool
	Roles     Roles
	CreatedAt time.Time
	Version   Version // the latest
}

// DatasetQuery picks datasets, which come newest first.
type DatasetQuery struct {
	ProjectID int64
	Page
}

// DatasetChange sets the fields that are not nil. Project 0 is none.
type DatasetChange struct {
	Name      *string `json:"name,omitempty"`
	ProjectID *int64  `json:"project,omitempty" doc:"0 takes it out of its project."`
}

const selectDataset = `SELECT d.id, d.name, ifnull(d.owner_id, 0), ifnull(u.name, ''), ifnull(d.project_id, 0), d.seed,
	d.sample, ifnull(d.source_run_id, 0), ifnull(d.source_dataset_id, 0), d.learned, d.roles, d.created_at, ` + versionColumns + `
	FROM datasets d LEFT JOIN users u ON u.id = d.owner_id
	JOIN versions v ON v.dataset_id = d.id AND v.number = (SELECT max(number) FROM versions WHERE dataset_id = d.id) `

func scanDataset(scan scanner) (d Dataset, err error) {
	err = scan(append([]any{
		&d.ID, &d.Name, &d.OwnerID, &d.Owner, &d.ProjectID, &d.Seed,
		&d.Sample, &d.SourceRunID, &d.SourceDatasetID, &d.Learned, decoded{&d.Roles}, moment{&d.CreatedAt},
	}, d.Version.fields()...)...)
	return d, err
}

// AddDataset stores a dataset with its first version, and perhaps a second that is shaped from it.
// If d has no seed, it takes the table's.
func (s *Store) AddDataset(ctx context.Context, d Dataset, first Contents, shaped ...Contents) (*Dataset, error) {
	if d.Seed == 0 {
		d.Seed = analytics.SeedOf(first.Table)
	}
	return s.addVersions(ctx, func(t *tx) int64 {
		sources := []int64{t.projectOf(ARun, d.SourceRunID), t.projectOf(ADataset, d.SourceDatasetID)}
		for _, id := range d.AlsoFrom {
			sources = append(sources, t.projectOf(ADataset, id))
		}
		d.ProjectID = t.projectFor(d.ProjectID, sources...)
		return t.insert(`INSERT INTO datasets (name, owner_id, project_id, seed, sample, source_run_id, source_dataset_id, learned, roles, created_at)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			d.Name, t.owner(d.OwnerID), ref(d.ProjectID), d.Seed, d.Sample, ref(d.SourceRunID), ref(d.SourceDatasetID), d.Learned, string(t.encode(d.Roles)), now())
	}, append([]Contents{first}, shaped...)...)
}

// Dataset finds a dataset.
func (s *Store) Dataset(ctx context.Context, id int64) (*Dataset, error) {
	return byID(ctx, s.reader, scanDataset, "dataset", selectDataset+`WHERE d.id = ? AND `+datasetInView(ctx), id)
}

// SampleDataset finds a user's unchanged copy of an example, or gives nil.
func (s *Store) SampleDataset(ctx context.Context, sample string, ownerID int64) (*Dataset, error) {
	d, err := one(ctx, s.reader, scanDataset, selectDataset+`WHERE `+datasetInView(ctx)+`AND d.sample = ? AND d.owner_id IS ? AND v.number = 1 LIMIT 1`, sample, ref(ownerID))
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return &d, err
}

// Datasets lists datasets.
func (s *Store) Datasets(ctx context.Context, q DatasetQuery) (List[Dataset], error) {
	items, err := all(ctx, s.reader, scanDataset,
		selectDataset+`WHERE `+datasetInView(ctx)+`AND (?1 = 0 OR d.id < ?1) AND (?2 = 0 OR d.project_id = ?2) ORDER BY d.id DESC LIMIT ?3`,
		q.After, q.ProjectID, q.length()+1)
	return paged(items, q.Page, func(d Dataset) int64 { return d.ID }), err
}

// ChangeDataset renames or moves a dataset. Its runs move with it, unless they were put elsewhere
// or are someone else's. Into a private project, they all move.
func (s *Store) ChangeDataset(ctx context.Context, id int64, change DatasetChange) error {
	return s.write(ctx, func(t *tx) {
		if change.Name != nil {
			t.exec(`UPDATE datasets SET name = ? WHERE id = ?`, *change.Name, id)
			t.exec(`UPDATE runs SET dataset_name = ? WHERE dataset_id = ?`, *change.Name, id)
			t.indexRuns(`r.dataset_id = ?`, id)
		}
		if change.ProjectID != nil {
			t.exec(`UPDATE runs SET project_id = ?1 WHERE dataset_id = ?2 AND (project_id, owner_id) IS (SELECT project_id, owner_id FROM datasets WHERE id = ?2)`,
				ref(*change.ProjectID), id)
			t.move(ADataset, id, *change.ProjectID)
			t.confineRuns(`id IN `+runsOfDataset, id)
		}
	})
}

// runsOfDataset lists the runs that have dataset ?1 as their data or as a second table.
const runsOfDataset = `(SELECT id FROM runs WHERE dataset_id = ?1 UNION ALL
	SELECT run_id FROM ` + secondTables + ` WHERE version_id IN (SELECT id FROM versions WHERE dataset_id = ?1))`

// Dependants lists the newest runs that use a dataset.
func (s *Store) Dependants(ctx context.Context, id int64) (List[RunSummary], error) {
	items, err := all(ctx, s.reader, scanSummary, selectSummary(ctx)+`WHERE `+runInView(ctx)+`AND r.id IN `+runsOfDataset+` ORDER BY r.id DESC LIMIT ?2`, id, defaultPage+1)
	return paged(items, Page{}, func(r RunSummary) int64 { return r.ID }), err
}
