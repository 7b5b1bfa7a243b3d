package db

import (
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
)

// Steps is a dataset's shaping steps, with the other tables that they read.
type Steps struct {
	Steps []shape.Step     `json:"steps"`
	With  map[string]int64 `json:"with,omitempty" doc:"The id of the dataset behind each table that the steps name. Its latest version is used."`
}

// Shaping is how a version was made from a file as it was read.
type Shaping struct {
	Steps
	// Columns changes the types of columns that the steps made or changed.
	Columns map[string]table.Override `json:"columns,omitempty"`
	Base    int64                     `json:"base,omitempty" doc:"The id of the version that the steps were applied to."`
	Applied []shape.Applied           `json:"applied,omitempty"`
	Misfit  string                    `json:"misfit,omitempty" doc:"Why the steps could not be applied. The version is then the file as it was read, and keeps them to be mended."`
}

// Unshaped gives the id of the version that holds v's file as it was read.
func (v *Version) Unshaped() int64 {
	if v.Shape == nil || v.Shape.Base == 0 {
		return v.ID
	}
	return v.Shape.Base
}

// Lineage gives what lets a model of a shaped version predict from raw rows. It is empty for any other.
func (s *Store) Lineage(ctx context.Context, v *Version) ([]byte, error) {
	if v.Unshaped() == v.ID {
		return nil, nil
	}
	return one(ctx, s.reader, scanValue[[]byte], `SELECT lineage FROM versions WHERE id = ?`, v.ID)
}

// CheckSources refuses steps that would show rows of a private project to all who can see a dataset.
func (s *Store) CheckSources(ctx context.Context, datasetID int64, steps Steps) error {
	return s.write(ctx, func(t *tx) { t.checkSources(datasetID, steps) })
}

func (t *tx) checkSources(datasetID int64, steps Steps) {
	for name, id := range steps.With {
		if project := t.projectOf(ADataset, id); t.isPrivate(project) && project != t.projectOf(ADataset, datasetID) {
			t.fail(fault.Fieldf("with", "%q is in a private project and this dataset is not in it, so the result would show its rows to others. Save the result as a new dataset, which stays in that project, or move this one there.", name))
		}
	}
}

// secondTables lists the runs' versions other than their main data, as run_id and version_id.
const secondTables = `(SELECT run_id, groups_version_id AS version_id FROM run_details WHERE groups_version_id IS NOT NULL
	UNION ALL SELECT run_id, version_id FROM run_tables)`

// projectOfVersion gives the project of a version's dataset, or 0.
func (t *tx) projectOfVersion(id int64) int64 {
	return t.projectOf(ADataset, t.number(`SELECT ifnull((SELECT dataset_id FROM versions WHERE id = ?), 0)`, id))
}
