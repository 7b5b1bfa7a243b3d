package db

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
)

// RunChange sets the fields that are not nil.
type RunChange struct {
	Name        *string   `json:"name,omitempty"`
	Description *string   `json:"description,omitempty"`
	Starred     *bool     `json:"starred,omitempty" doc:"Your own star. Others do not see it."`
	Tags        *[]string `json:"tags,omitempty" doc:"Replaces all the tags."`
	AddTags     []string  `json:"add_tags,omitempty" doc:"Adds to the tags that it has."`
	RemoveTags  []string  `json:"remove_tags,omitempty"`
	ProjectID   *int64    `json:"project,omitempty" doc:"0 takes it out of its project."`
	Threshold   *float64  `json:"threshold,omitempty" doc:"The probability from which the event is predicted. 0 predicts the likelier class."`
}

// ChangeRun changes how a run is labelled and filed.
func (s *Store) ChangeRun(ctx context.Context, id int64, c RunChange) error {
	return s.write(ctx, func(t *tx) {
		t.exec(`UPDATE runs SET name = ifnull(?, name) WHERE id = ?`, c.Name, id)
		t.exec(`UPDATE run_details SET description = ifnull(?, description), threshold = ifnull(?, threshold) WHERE run_id = ?`,
			c.Description, c.Threshold, id)
		if c.Starred != nil {
			t.star(id, *c.Starred)
		}
		if c.ProjectID != nil {
			t.moveRun(id, *c.ProjectID)
		}
		t.changeTags(id, c)
		t.indexRuns(`r.id = ?`, id)
	})
}

func (t *tx) star(id int64, starred bool) {
	statement := `DELETE FROM stars WHERE user_id = ? AND run_id = ?`
	if starred {
		statement = `INSERT OR IGNORE INTO stars (user_id, run_id) VALUES (?, ?)`
	}
	t.exec(statement, UserFrom(t.ctx).ID, id)
}

func (t *tx) moveRun(id, projectID int64) {
	t.move(ARun, id, projectID)
	t.confineRuns(`id = ?`, id)
	if t.projectOf(ARun, id) != projectID {
		t.fail(fault.Fieldf("project", "This run's data is in a private project, so the run stays there too. Move the dataset instead."))
	}
}

func (t *tx) changeTags(id int64, c RunChange) {
	added := c.AddTags
	if c.Tags != nil {
		t.exec(`DELETE FROM run_tags WHERE run_id = ?`, id)
		added = slices.Concat(*c.Tags, added)
	}
	for _, tag := range added {
		t.exec(`INSERT OR IGNORE INTO run_tags (run_id, tag) VALUES (?, ?)`, id, tag)
	}
	for _, tag := range c.RemoveTags {
		t.exec(`DELETE FROM run_tags WHERE run_id = ? AND tag = ?`, id, tag)
	}
	if t.number(`SELECT count(*) FROM run_tags WHERE run_id = ?`, id) > mostTags {
		t.fail(errTooManyTags)
	}
}

// Tags lists the tags in use, in order. It steps through the index from one tag to the next,
// so its cost does not grow with the number of runs.
func (s *Store) Tags(ctx context.Context) ([]string, error) {
	return all(ctx, s.reader, scanValue[string], `WITH RECURSIVE known (tag) AS (
			SELECT min(tag) FROM run_tags UNION ALL
			SELECT (SELECT min(tag) FROM run_tags WHERE tag > known.tag) FROM known WHERE tag IS NOT NULL)
		SELECT tag FROM known WHERE EXISTS (
			SELECT 1 FROM run_tags t JOIN runs r ON r.id = t.run_id WHERE t.tag = known.tag AND `+runInView(ctx)+`)`)
}
