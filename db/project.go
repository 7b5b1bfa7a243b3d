package db

import (
	"context"
	"time"
)

// Project groups datasets and runs.
type Project struct {
	ID          int64     `json:"id"`
	Name        string    `json:"name"`
	Description string    `json:"description"`
	OwnerID     int64     `json:"owner,omitempty"`
	CreatedAt   time.Time `json:"created_at"`
}

const selectProject = `SELECT id, name, description, ifnull(owner_id, 0), created_at FROM projects `

func scanProject(scan scanner) (p Project, err error) {
	err = scan(&p.ID, &p.Name, &p.Description, &p.OwnerID, moment{&p.CreatedAt})
	return p, err
}

// AddProject stores a project.
func (s *Store) AddProject(ctx context.Context, p Project) (*Project, error) {
	err := s.write(ctx, func(t *tx) {
		p.ID = t.insert(`INSERT INTO projects (name, description, owner_id, created_at) VALUES (?, ?, ?, ?)`,
			p.Name, p.Description, t.owner(p.OwnerID), now())
	})
	if err != nil {
		return nil, err
	}
	return s.Project(ctx, p.ID)
}

// Project finds a project.
func (s *Store) Project(ctx context.Context, id int64) (*Project, error) {
	return byID(ctx, s.reader, scanProject, "project", selectProject+`WHERE id = ?`, id)
}

// Projects lists every project by name.
func (s *Store) Projects(ctx context.Context) ([]Project, error) {
	return all(ctx, s.reader, scanProject, selectProject+`ORDER BY name COLLATE NOCASE, id`)
}

// ChangeProject sets a project's name and description.
func (s *Store) ChangeProject(ctx context.Context, p Project) error {
	return s.exec(ctx, `UPDATE projects SET name = ?, description = ? WHERE id = ?`, p.Name, p.Description, p.ID)
}

// DeleteProject deletes a project, and keeps what was in it.
func (s *Store) DeleteProject(ctx context.Context, id int64) error {
	return s.exec(ctx, `DELETE FROM projects WHERE id = ?`, id)
}
