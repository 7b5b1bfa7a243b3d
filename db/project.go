package db

import (
	"context"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

const aProject Noun = "project"

// Project groups datasets and runs.
type Project struct {
	ID          int64  `json:"id"`
	Name        string `json:"name"`
	Description string `json:"description"`
	OwnerID     int64  `json:"owner,omitempty"`
	Access
	CreatedAt time.Time `json:"created_at"`
}

// Access says who may see a project and all that is in it.
type Access struct {
	Private   bool    `json:"private" doc:"Whether only its owner, its members and admins can see it and what it holds."`
	MemberIDs []int64 `json:"members" required:"false" doc:"The ids of the users who can see it while it is private."`
}

const selectProject = `SELECT p.id, p.name, p.description, ifnull(p.owner_id, 0), p.private,
	(SELECT json_group_array(user_id) FROM project_members WHERE project_id = p.id), p.created_at FROM projects p `

func scanProject(scan scanner) (p Project, err error) {
	err = scan(&p.ID, &p.Name, &p.Description, &p.OwnerID, &p.Private, decoded{&p.MemberIDs}, moment{&p.CreatedAt})
	return p, err
}

// AddProject stores a project.
func (s *Store) AddProject(ctx context.Context, p Project) (*Project, error) {
	err := s.write(ctx, func(t *tx) {
		p.ID = t.insert(`INSERT INTO projects (name, description, owner_id, created_at) VALUES (?, ?, ?, ?)`,
			p.Name, p.Description, t.owner(p.OwnerID), now())
		t.setAccess(p.ID, p.Access)
	})
	if err != nil {
		return nil, err
	}
	return s.Project(ctx, p.ID)
}

// Project finds a project.
func (s *Store) Project(ctx context.Context, id int64) (*Project, error) {
	return byID(ctx, s.reader, scanProject, "project", selectProject+`WHERE p.id = ? AND `+visible(ctx, "p.id"), id)
}

// Projects lists the projects by name.
func (s *Store) Projects(ctx context.Context) ([]Project, error) {
	return all(ctx, s.reader, scanProject, selectProject+`WHERE `+visible(ctx, "p.id")+` ORDER BY p.name COLLATE NOCASE, p.id`)
}

// ChangeProject sets a project's name and description.
func (s *Store) ChangeProject(ctx context.Context, p Project) error {
	return s.exec(ctx, `UPDATE projects SET name = ?, description = ? WHERE id = ?`, p.Name, p.Description, p.ID)
}

// SetAccess says who may see a project. Making it private brings in every run on its datasets.
func (s *Store) SetAccess(ctx context.Context, id int64, access Access) error {
	return s.write(ctx, func(t *tx) { t.setAccess(id, access) })
}

func (t *tx) setAccess(id int64, access Access) {
	project := t.describe(aProject, id)
	switch changed := t.exec(`UPDATE projects SET private = ?1 WHERE id = ?2 AND private <> ?1`, access.Private, id) > 0; {
	case changed && access.Private:
		t.record(ChangedAccess, "Made %s private", project)
		t.confineRuns(`id IN (SELECT r.id FROM runs r JOIN datasets d ON d.id = r.dataset_id WHERE d.project_id = ?1 UNION ALL
			SELECT x.run_id FROM `+secondTables+` x JOIN versions v ON v.id = x.version_id JOIN datasets d ON d.id = v.dataset_id WHERE d.project_id = ?1)`, id)
	case changed:
		t.record(ChangedAccess, "Opened %s to everyone", project)
	}
	had, err := all(t.ctx, t, scanValue[int64], `SELECT user_id FROM project_members WHERE project_id = ?`, id)
	t.fail(err)
	for _, userID := range had {
		if !slices.Contains(access.MemberIDs, userID) {
			t.exec(`DELETE FROM project_members WHERE project_id = ? AND user_id = ?`, id, userID)
			t.record(ChangedAccess, "Removed %s from %s", t.userName(userID), project)
		}
	}
	for _, userID := range access.MemberIDs {
		if t.number(`SELECT count(*) FROM users WHERE id = ? AND removed_at IS NULL`, userID) == 0 {
			t.fail(fault.Fieldf("members", "There is no user %d. Choose people who have an account.", userID))
		}
		if t.exec(`INSERT OR IGNORE INTO project_members (project_id, user_id) VALUES (?, ?)`, id, userID) > 0 {
			t.record(ChangedAccess, "Added %s to %s", t.userName(userID), project)
		}
	}
}

// DeleteProject deletes a project, and keeps what was in it. A private one must be empty, or deleting
// it would show its contents to everyone.
func (s *Store) DeleteProject(ctx context.Context, id int64) error {
	return s.write(ctx, func(t *tx) {
		if t.isPrivate(id) && t.number(`SELECT EXISTS (SELECT 1 FROM datasets WHERE project_id = ?1) OR EXISTS (SELECT 1 FROM runs WHERE project_id = ?1)`, id) == 1 {
			t.fail(fault.New(fault.Conflict, "This project is private, and deleting it would show its datasets and runs to everyone. "+
				"First move them, or delete them and empty the bin, or open the project to everyone."))
		}
		t.record(Deleted, "Deleted %s", t.describe(aProject, id))
		t.exec(`DELETE FROM projects WHERE id = ?`, id)
	})
}
