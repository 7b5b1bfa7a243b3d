package db

import "context"

// RunChange sets the fields that are not nil.
type RunChange struct {
	Name        *string   `json:"name,omitempty"`
	Description *string   `json:"description,omitempty"`
	Starred     *bool     `json:"starred,omitempty"`
	Tags        *[]string `json:"tags,omitempty" doc:"Replaces all the tags."`
	ProjectID   *int64    `json:"project,omitempty" doc:"0 takes it out of its project."`
	Threshold   *float64  `json:"threshold,omitempty" doc:"The probability from which the event is predicted. 0 predicts the likelier class."`
}

// ChangeRun changes how a run is labelled and filed.
func (s *Store) ChangeRun(ctx context.Context, id int64, c RunChange) error {
	return s.write(ctx, func(t *tx) {
		t.exec(`UPDATE runs SET name = ifnull(?, name), starred = ifnull(?, starred) WHERE id = ?`, c.Name, c.Starred, id)
		t.exec(`UPDATE run_details SET description = ifnull(?, description), threshold = ifnull(?, threshold) WHERE run_id = ?`,
			c.Description, c.Threshold, id)
		if c.ProjectID != nil {
			t.exec(`UPDATE runs SET project_id = ? WHERE id = ?`, ref(*c.ProjectID), id)
		}
		if c.Tags != nil {
			t.exec(`DELETE FROM run_tags WHERE run_id = ?`, id)
			for _, tag := range *c.Tags {
				t.exec(`INSERT OR IGNORE INTO run_tags (run_id, tag) VALUES (?, ?)`, id, tag)
			}
		}
		t.indexRuns(`r.id = ?`, id)
	})
}

// DeleteRun hides a run. A day later it goes for good, with its files.
func (s *Store) DeleteRun(ctx context.Context, id int64) error {
	return s.exec(ctx, `UPDATE runs SET deleted_at = ? WHERE id = ?`, now(), id)
}

// RestoreRun undoes DeleteRun.
func (s *Store) RestoreRun(ctx context.Context, id int64) error {
	return s.exec(ctx, `UPDATE runs SET deleted_at = NULL WHERE id = ?`, id)
}

// Tags lists the tags in use, in order. It steps through the index from one tag to the next,
// so its cost does not grow with the number of runs.
func (s *Store) Tags(ctx context.Context) ([]string, error) {
	return all(ctx, s.reader, scanValue[string], `WITH RECURSIVE known (tag) AS (
			SELECT min(tag) FROM run_tags UNION ALL
			SELECT (SELECT min(tag) FROM run_tags WHERE tag > known.tag) FROM known WHERE tag IS NOT NULL)
		SELECT tag FROM known WHERE EXISTS (
			SELECT 1 FROM run_tags t JOIN runs r ON r.id = t.run_id WHERE t.tag = known.tag AND r.deleted_at IS NULL)`)
}
