package db

import (
	"context"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
)

// visible is the one check of private projects. It gives an SQL condition on a column that holds a
// project's id, which is true if the context's user may see what is in that project. Every query that
// finds or lists projects, datasets, versions or runs has it, so what is hidden is simply not found.
//
// Admins see everything. So does a context without a user, which is the server's own work: package
// app turns strangers away before it asks the store.
func visible(ctx context.Context, column string) string {
	user := UserFrom(ctx)
	if user.ID == 0 || user.IsAdmin() {
		return "true"
	}
	return fmt.Sprintf(`(%[1]s IS NULL OR %[1]s NOT IN (SELECT id FROM projects WHERE private AND owner_id IS NOT %[2]d
		AND id NOT IN (SELECT project_id FROM project_members WHERE user_id = %[2]d)))`, column, user.ID)
}

// runInView and datasetInView hold for a run r or a dataset d that is neither hidden nor in the bin.
func runInView(ctx context.Context) string {
	return `r.deleted_at IS NULL AND ` + visible(ctx, "r.project_id") + ` `
}

func datasetInView(ctx context.Context) string {
	return `d.deleted_at IS NULL AND ` + visible(ctx, "d.project_id") + ` `
}

// projectFor gives the project of something new that is made from things in other projects. It is the
// private one among those, if there is one, and otherwise the one that was wanted.
func (t *tx) projectFor(wanted int64, sources ...int64) int64 {
	var private []int64
	for _, id := range append(sources, wanted) {
		if !slices.Contains(private, id) && t.isPrivate(id) {
			private = append(private, id)
		}
	}
	switch len(private) {
	case 0:
		return wanted
	case 1:
		return private[0]
	}
	t.fail(fault.New(fault.Conflict, "This would mix data from two private projects, and the result could be kept in only one. Move the datasets into one project first."))
	return 0
}

func (t *tx) isPrivate(projectID int64) bool {
	return projectID != 0 && t.number(`SELECT count(*) FROM projects WHERE id = ? AND private`, projectID) > 0
}

// projectOf gives the project of a run or a dataset, or 0.
func (t *tx) projectOf(noun Noun, id int64) int64 {
	return t.number(`SELECT ifnull((SELECT project_id FROM `+noun.table()+` WHERE id = ?), 0)`, id)
}

// privateDataOf is the private project that holds a run's dataset or else its second table, or NULL.
const privateDataOf = `(SELECT d.project_id FROM datasets d JOIN projects p ON p.id = d.project_id AND p.private
	WHERE d.id = runs.dataset_id),
	(SELECT d.project_id FROM ` + secondTables + ` x JOIN versions v ON v.id = x.version_id JOIN datasets d ON d.id = v.dataset_id
	JOIN projects p ON p.id = d.project_id AND p.private WHERE x.run_id = runs.id)`

// confineRuns moves the runs that a condition picks into the private project of their data, if it is
// in one. Results and models reveal data, so a run must never be seen by more people than its dataset.
func (t *tx) confineRuns(where string, args ...any) {
	t.exec(`UPDATE runs SET project_id = coalesce(`+privateDataOf+`) WHERE coalesce(`+privateDataOf+`, project_id) IS NOT project_id AND `+where, args...)
}

// move puts a run or a dataset in a project, or for 0 in none, and logs that if it changes who can see it.
func (t *tx) move(noun Noun, id, to int64) {
	from := t.projectOf(noun, id)
	if from == to {
		return
	}
	t.exec(`UPDATE `+noun.table()+` SET project_id = ? WHERE id = ?`, ref(to), id)
	if t.isPrivate(from) {
		t.record(ChangedAccess, "Moved %s out of the private %s", t.describe(noun, id), t.describe(aProject, from))
	}
	if t.isPrivate(to) {
		t.record(ChangedAccess, "Moved %s into the private %s", t.describe(noun, id), t.describe(aProject, to))
	}
}
