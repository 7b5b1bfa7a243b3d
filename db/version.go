package db

import (
	"context"
	"encoding/json"
	"time"

	"github.com/foldwise/foldwise/analytics/table"
)

// Version is one reading of one file. It never changes.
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
	fileHash  string
}

// Contents is what a new version is made of.
type Contents struct {
	FileName string
	File     *File // staged, or the original of an earlier version
	Options  table.ReadOptions
	Table    *table.Table
	Profile  *table.Profile
}

const versionColumns = `v.id, v.dataset_id, v.number, v.file_name, v.file_size, v.file_hash, v.options, v.table_hash,
	v.n_rows, v.n_columns, v.created_at`

func versionsInView(ctx context.Context) string {
	return ` FROM versions v JOIN datasets d ON d.id = v.dataset_id WHERE ` + datasetInView(ctx)
}

func (v *Version) fields() []any {
	return []any{
		&v.ID, &v.DatasetID, &v.Number, &v.FileName, &v.FileSize, &v.fileHash, decoded{&v.Options}, &v.TableHash,
		&v.Rows, &v.Columns, moment{&v.CreatedAt},
	}
}

func scanVersion(scan scanner) (v Version, err error) {
	err = scan(v.fields()...)
	return v, err
}

// AddVersion makes a dataset's next version.
func (s *Store) AddVersion(ctx context.Context, datasetID int64, c Contents) (*Dataset, error) {
	return s.addVersion(ctx, c, func(*tx) int64 { return datasetID })
}

func (s *Store) addVersion(ctx context.Context, c Contents, dataset func(*tx) int64) (*Dataset, error) {
	options, err := json.Marshal(c.Options)
	if err != nil {
		return nil, err
	}
	profile, err := json.Marshal(c.Profile)
	if err != nil {
		return nil, err
	}
	encoded, err := s.stageTable(ctx, c.Table)
	if err != nil {
		return nil, err
	}
	defer encoded.Close()
	var id int64
	err = s.writeWith(ctx, []*File{c.File, encoded}, func(t *tx) {
		id = dataset(t)
		t.exec(`INSERT INTO versions (dataset_id, number, file_name, file_size, file_hash, options, table_hash, n_rows, n_columns, created_at, profile)
			VALUES (?1, (SELECT ifnull(max(number), 0) + 1 FROM versions WHERE dataset_id = ?1), ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)`,
			id, c.FileName, c.File.Size(), c.File.hash, string(options), encoded.hash, c.Table.Rows(), len(c.Table.Columns), now(), profile)
	})
	if err != nil {
		return nil, err
	}
	return s.Dataset(ctx, id)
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
