package db

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

var quiet = slog.New(slog.DiscardHandler)

func erase(t *testing.T, s *Store, datasets ...*Dataset) {
	t.Helper()
	for _, d := range datasets {
		check(t, s.DeleteDataset(t.Context(), d.ID))
	}
	check(t, s.Erase(t.Context(), must(s.Bin(t.Context(), 0))))
}

func TestErasingRemovesOnlyFilesThatNothingElseUses(t *testing.T) {
	s, ctx := open(t), t.Context()
	kept, twin, other := must(tryDataset(t, s, "x\n1\n2\n")), must(tryDataset(t, s, "x\n1\n2\n")), must(tryDataset(t, s, "x\n3\n4\n"))
	backingUp := must(tryLock(s.path(filesLock)))
	erase(t, s, twin, other)
	if n := countFiles(s, filesDir); n != 4 {
		t.Errorf("%d files during a backup, want all 4", n)
	}
	backingUp.Close()
	if setAside, n := must(s.sweep(ctx)), countFiles(s, filesDir); n != 2 || setAside != 0 {
		t.Errorf("%d files after the sweep and %d set aside, want 2 and 0", n, setAside)
	}
	if rows := must(s.Table(&kept.Version)).Rows(); rows != 2 {
		t.Errorf("the kept table has %d rows", rows)
	}
}

func TestAnOlderDatabaseErasesNothing(t *testing.T) {
	s, ctx := open(t), t.Context()
	dir, live := s.Dir(), s.path(databaseName)
	older, newer := filepath.Join(t.TempDir(), "older"), filepath.Join(t.TempDir(), "newer")
	revived := must(tryDataset(t, s, "x\n1\n2\n"))
	check(t, s.DeleteDataset(ctx, revived.ID))
	check(t, snapshot(ctx, s.writer, older))
	check(t, s.Undelete(ctx, ADataset, revived.ID))
	added := must(tryDataset(t, s, "x\n3\n4\n"))
	check(t, s.Close())
	check(t, os.Rename(live, newer))
	check(t, os.Rename(older, live))

	s = openIn(t, dir)
	for range 2 {
		check(t, s.tidy(ctx, time.Now().Add(asidePeriod-time.Hour), quiet))
	}
	if stored, aside := countFiles(s, filesDir), countFiles(s, asideDir); stored != 0 || aside != 4 {
		t.Fatalf("%d files are stored and %d set aside, want 0 and 4", stored, aside)
	}
	check(t, s.Close())
	check(t, os.Rename(newer, live))
	s = openIn(t, dir)
	must(s.Table(&revived.Version))
	must(s.Table(&added.Version))
}

func TestFilesSetAsideGoInTheEnd(t *testing.T) {
	s := open(t)
	check(t, os.WriteFile(s.path(filesDir, must(tryDataset(t, open(t), "x\n1\n2\n")).Version.TableHash), nil, 0o600))
	check(t, s.tidy(t.Context(), time.Now().Add(asidePeriod+time.Hour), quiet))
	if n := countFiles(s, filesDir) + countFiles(s, asideDir); n != 0 {
		t.Errorf("%d files are left", n)
	}
}

func TestALockedDatabaseIsUnavailable(t *testing.T) {
	s, ctx := open(t), t.Context()
	other := must(connect(s.path(databaseName), 1))
	defer other.Close()
	holding := must(other.BeginTx(ctx, nil))
	must(s.writer.ExecContext(ctx, `PRAGMA busy_timeout = 1`))
	_, err := s.AddProject(ctx, Project{Name: "x"})
	wantFault(t, err, fault.Unavailable, "locked")
	check(t, holding.Rollback())
}
