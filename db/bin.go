package db

import (
	"context"
	"fmt"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

// BinPeriod is how long a deleted run or dataset can be brought back.
const BinPeriod = 7 * 24 * time.Hour

// Noun is a kind of thing that the bin can hold.
type Noun string

// The things that the bin can hold.
const (
	ARun     Noun = "run"
	ADataset Noun = "dataset"
)

func (n Noun) table() string { return string(n) + "s" }

// Binned is a deleted run or dataset.
type Binned struct {
	Type      Noun      `json:"type" enum:"run,dataset"`
	ID        int64     `json:"id"`
	Name      string    `json:"name"`
	OwnerID   int64     `json:"owner,omitempty"`
	Owner     string    `json:"owner_name,omitempty"`
	DeletedAt time.Time `json:"deleted_at"`
}

func selectBinned(ctx context.Context, noun Noun) string {
	return fmt.Sprintf(`SELECT '%s', x.id, x.name, ifnull(x.owner_id, 0), ifnull(u.name, ''), x.deleted_at
		FROM %s x LEFT JOIN users u ON u.id = x.owner_id WHERE x.deleted_at IS NOT NULL AND %s `, noun, noun.table(), visible(ctx, "x.project_id"))
}

func scanBinned(scan scanner) (b Binned, err error) {
	err = scan(&b.Type, &b.ID, &b.Name, &b.OwnerID, &b.Owner, moment{&b.DeletedAt})
	return b, err
}

// Bin lists what one owner has in the bin, or for 0 what everyone has. The latest comes first.
func (s *Store) Bin(ctx context.Context, ownerID int64) ([]Binned, error) {
	const owned = `AND ?1 IN (0, x.owner_id) `
	return all(ctx, s.reader, scanBinned, selectBinned(ctx, ARun)+owned+`UNION ALL `+selectBinned(ctx, ADataset)+owned+`ORDER BY 6 DESC, 2 DESC`, ownerID)
}

// Binned finds one thing in the bin.
func (s *Store) Binned(ctx context.Context, noun Noun, id int64) (*Binned, error) {
	return byID(ctx, s.reader, scanBinned, "recently deleted "+string(noun), selectBinned(ctx, noun)+`AND x.id = ?`, id)
}

// DeleteRun moves a run to the bin.
func (s *Store) DeleteRun(ctx context.Context, id int64) error {
	return s.write(ctx, func(t *tx) {
		t.keepServed(id)
		t.moveToBin(ARun, id)
	})
}

// DeleteDataset moves a dataset to the bin. Its runs keep their results and models.
func (s *Store) DeleteDataset(ctx context.Context, id int64) error {
	return s.write(ctx, func(t *tx) {
		if t.number(`SELECT count(*) FROM runs r WHERE r.status IN ('queued', 'running') AND r.id IN `+runsOfDataset, id) > 0 {
			t.fail(fault.New(fault.Conflict, "A run on this dataset is under way. Cancel it or let it finish, and then delete the dataset."))
		}
		t.moveToBin(ADataset, id)
	})
}

func (t *tx) moveToBin(noun Noun, id int64) {
	if t.exec(`UPDATE `+noun.table()+` SET deleted_at = ? WHERE id = ? AND deleted_at IS NULL`, now(), id) > 0 {
		t.record(Deleted, "Moved %s to the bin", t.describe(noun, id))
	}
}

// Undelete brings a run or a dataset back from the bin.
func (s *Store) Undelete(ctx context.Context, noun Noun, id int64) error {
	return s.write(ctx, func(t *tx) {
		if t.exec(`UPDATE `+noun.table()+` SET deleted_at = NULL WHERE id = ? AND deleted_at IS NOT NULL`, id) > 0 {
			t.record(Deleted, "Brought %s back from the bin", t.describe(noun, id))
		}
	})
}

// Erase deletes things in the bin for good. Their room on the disk is free when it returns, unless
// a backup is under way.
func (s *Store) Erase(ctx context.Context, items []Binned) error {
	if err := s.erase(ctx, items, true); err != nil {
		return err
	}
	_, err := s.sweep(ctx)
	return err
}

// expireBin does not release the files if the database may be an old copy, since a newer one could
// have brought these things back.
func (s *Store) expireBin(ctx context.Context, at time.Time) error {
	const old = `AND x.deleted_at < ?1 `
	items, err := all(ctx, s.reader, scanBinned, selectBinned(ctx, ARun)+old+`UNION ALL `+selectBinned(ctx, ADataset)+old, at.Add(-BinPeriod).UnixMilli())
	if err != nil || len(items) == 0 {
		return err
	}
	return s.erase(ctx, items, !s.inDoubt.Load())
}

func (s *Store) erase(ctx context.Context, items []Binned, release bool) error {
	// No sweep may see the files between the commit and their release, or it would set them aside.
	s.filing.Lock()
	defer s.filing.Unlock()
	var freed []string
	err := s.write(ctx, func(t *tx) {
		before, err := usedFiles(ctx, t)
		t.fail(err)
		for _, item := range items {
			t.eraseOne(item)
		}
		after, err := usedFiles(ctx, t)
		t.fail(err)
		freed = without(before, after)
	})
	if err == nil && release {
		s.release(freed)
	}
	return err
}

func (t *tx) eraseOne(item Binned) {
	if t.number(`SELECT count(*) FROM `+item.Type.table()+` WHERE id = ? AND deleted_at IS NOT NULL`, item.ID) == 0 {
		return
	}
	t.record(Deleted, "Deleted %s for good", t.describe(item.Type, item.ID))
	if item.Type == ARun {
		// A link to a comparison must not turn into a link to the runs that are left.
		t.exec(`DELETE FROM shares WHERE id IN (SELECT share_id FROM share_runs WHERE run_id = ?)`, item.ID)
	} else {
		// A run that lost only its groups must not be repeated without them.
		t.exec(`UPDATE runs SET version_id = NULL WHERE id IN (SELECT run_id FROM run_details
			WHERE groups_version_id IN (SELECT id FROM versions WHERE dataset_id = ?))`, item.ID)
	}
	t.exec(`DELETE FROM `+item.Type.table()+` WHERE id = ?`, item.ID)
}
