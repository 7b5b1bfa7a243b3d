package db

import (
	"context"
	"encoding/json"
	"time"

	"github.com/foldwise/foldwise/analytics/table"
)

// Version is one reading of one file, perhaps after shaping steps. It never changes.
type Version struct {
	ID        int64             `json:"id"`
	DatasetID int64             `json:"-"`
	Number    int               `json:"number"`
	FileName  string            `json:"file_name"`
	FileSize  int64             `json:"file_size"`
	Options   table.ReadOptions `json:"options"`
	TableHash string            `json:"hash" doc:"The SHA-256 of the table as it was read."`
	Rows      int               `json:"rows"`
	Columns   int               `json:"columns"`
	CreatedAt time.Time         `json:"created_at"`
	Shape     *Shaping          `json:"shape,omitempty" doc:"The shaping steps that made it."`
	fileHash  string
}

// Contents is what a new version is made of.
type Contents struct {
	FileName string
	File     *File // staged, or the original of an earlier version
	Options  table.ReadOptions
	Table    *table.Table
	Profile  *table.Profile
	Shape    *Shaping // nil without shaping steps
	Lineage  []byte
}

const versionColumns = `v.id, v.dataset_id, v.number, v.file_name, v.file_size, v.file_hash, v.options, v.table_hash,
	v.n_rows, v.n_columns, v.created_at, v.shape`

func versionsInView(ctx context.Context) string {
	return ` FROM versions v JOIN datasets d ON d.id = v.dataset_id WHERE ` + datasetInView(ctx)
}

func (v *Version) fields() []any {
	return []any{
		&v.ID, &v.DatasetID, &v.Number, &v.FileName, &v.FileSize, &v.fileHash, decoded{&v.Options}, &v.TableHash,
		&v.Rows, &v.Columns, moment{&v.CreatedAt}, decoded{&v.Shape},
	}
}

func scanVersion(scan scanner) (v Version, err error) {
	err = scan(v.fields()...)
	return v, err
}

// AddVersion makes a dataset's next version.
func (s *Store) AddVersion(ctx context.Context, datasetID int64, c Contents) (*Dataset, error) {
	return s.addVersions(ctx, func(*tx) int64 { return datasetID }, c)
}

// AddShapedVersions makes two versions at once: a file as it was read, and the same after shaping steps.
func (s *Store) AddShapedVersions(ctx context.Context, datasetID int64, read, shaped Contents) (*Dataset, error) {
	return s.addVersions(ctx, func(*tx) int64 { return datasetID }, read, shaped)
}

// addVersions stores versions of one file. A later one that is shaped has the one before it as its base.
func (s *Store) addVersions(ctx context.Context, dataset func(*tx) int64, versions ...Contents) (*Dataset, error) {
	files := []*File{versions[0].File}
	defer func() {
		for _, encoded := range files[1:] {
			encoded.Close()
		}
	}()
	for _, c := range versions {
		encoded, err := s.stageTable(ctx, c.Table)
		if err != nil {
			return nil, err
		}
		files = append(files, encoded)
	}
	var id int64
	err := s.writeWith(ctx, files, func(t *tx) {
		id = dataset(t)
		var previous int64
		for i, c := range versions {
			if i > 0 && c.Shape != nil {
				c.Shape.Base = previous
			}
			previous = t.addVersion(id, c, files[i+1].hash)
		}
	})
	if err != nil {
		return nil, err
	}
	return s.Dataset(ctx, id)
}

func (t *tx) addVersion(datasetID int64, c Contents, tableHash string) int64 {
	if c.Shape != nil && c.Shape.Misfit == "" {
		t.checkSources(datasetID, c.Shape.Steps)
	}
	return t.insert(`INSERT INTO versions (dataset_id, number, file_name, file_size, file_hash, options, table_hash, n_rows, n_columns, created_at, profile, shape, lineage)
		VALUES (?1, (SELECT ifnull(max(number), 0) + 1 FROM versions WHERE dataset_id = ?1), ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12)`,
		datasetID, c.FileName, c.File.Size(), c.File.hash, string(t.encode(c.Options)), tableHash, c.Table.Rows(), len(c.Table.Columns), now(),
		t.encode(c.Profile), string(t.encode(c.Shape)), c.Lineage)
}

// encode gives a value as JSON, or fails the transaction.
func (t *tx) encode(value any) []byte {
	encoded, err := json.Marshal(value)
	if err != nil {
		t.fail(err)
	}
	return encoded
}

// Version finds a version by its own id.
func (s *Store) Version(ctx context.Context, id int64) (*Version, error) {
	return byID(ctx, s.reader, scanVersion, "dataset version", `SELECT `+versionColumns+versionsInView(ctx)+`AND v.id = ?`, id)
}

// Versions lists a dataset's versions, newest first.
func (s *Store) Versions(ctx context.Context, datasetID int64) ([]Version, error) {
	return all(ctx, s.reader, scanVersion, `SELECT `+versionColumns+versionsInView(ctx)+`AND v.dataset_id = ? ORDER BY v.number DESC`, datasetID)
}

// Profile gives what was found when a version was read.
func (s *Store) Profile(ctx context.Context, versionID int64) (*table.Profile, error) {
	return byID(ctx, s.reader, func(scan scanner) (p table.Profile, err error) {
		err = scan(decoded{&p})
		return p, err
	}, "dataset version", `SELECT v.profile`+versionsInView(ctx)+`AND v.id = ?`, versionID)
}
