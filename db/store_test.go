package db

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/migrations"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFault(t *testing.T, err error, code fault.Code, words string) {
	t.Helper()
	if known, ok := fault.As(err); !ok || known.Code != code || !strings.Contains(known.Message, words) {
		t.Errorf("got %v, want a %s error with %q", err, code, words)
	}
}

func openIn(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(t.Context(), dir, Options{Serve: true})
	check(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

// open uses a directory whose name would break a connection string that was not escaped.
func open(t testing.TB) *Store { return openIn(t, filepath.Join(t.TempDir(), "my data #1 100%")) }

func tryDataset(t testing.TB, s *Store, csv string) (*Dataset, error) {
	t.Helper()
	file := must(s.Stage(func(w io.Writer) error {
		_, err := io.WriteString(w, csv)
		return err
	}))
	defer file.Close()
	read, reading, err := table.Read(t.Context(), file, file.Size(), table.ReadOptions{})
	check(t, err)
	profile := must(table.NewProfile(t.Context(), read, reading))
	return s.AddDataset(t.Context(), Dataset{Name: "data"}, Contents{FileName: "data.csv", File: file, Table: read, Profile: profile})
}

func addRun(t testing.TB, s *Store, d *Dataset, name string) *Run {
	t.Helper()
	return must(s.AddRun(t.Context(), Run{
		RunSummary: RunSummary{Name: name, Kind: "train", DatasetID: d.ID, DatasetName: d.Name, VersionID: d.Version.ID},
		Spec:       []byte(`{}`),
	}))
}

func countFiles(s *Store, dir string) int { return len(must(os.ReadDir(s.path(dir)))) }

func TestSecondServerIsRefusedButCommandsAreNot(t *testing.T) {
	s := open(t)
	_, err := Open(t.Context(), s.Dir(), Options{Serve: true})
	wantFault(t, err, fault.Conflict, "Another Foldwise server")
	check(t, must(Open(t.Context(), s.Dir(), Options{})).Close())
	check(t, s.Close())
	openIn(t, s.Dir())
}

// withNextStep gives the real migrations, and one more.
func withNextStep(script string) fs.FS {
	steps := fstest.MapFS{fmt.Sprintf("%04d_next.sql", SchemaVersion()+1): {Data: []byte(script)}}
	for _, name := range stepNames(migrations.Files) {
		steps[name] = &fstest.MapFile{Data: must(migrations.Files.ReadFile(name))}
	}
	return steps
}

func TestMigrationsAreNumberedWithoutHoles(t *testing.T) {
	for i, name := range stepNames(migrations.Files) {
		if want := fmt.Sprintf("%04d_", i+1); !strings.HasPrefix(name, want) {
			t.Errorf("%s should begin with %s", name, want)
		}
	}
}

func TestRebuildingATableKeepsTheRowsThatReferToIt(t *testing.T) {
	s, ctx := open(t), t.Context()
	d := must(tryDataset(t, s, "x\n1\n2\n"))
	if err := s.migrateTo(ctx, withNextStep(`DELETE FROM datasets;`)); err == nil || !strings.Contains(err.Error(), "rows of versions") {
		t.Errorf("a step that strands rows gave %v", err)
	}
	schema := must(one(ctx, s.reader, scanValue[string], `SELECT sql FROM sqlite_schema WHERE name = 'datasets'`))
	check(t, s.migrateTo(ctx, withNextStep(`CREATE TABLE kept AS SELECT * FROM datasets; DROP TABLE datasets; `+
		schema+`; INSERT INTO datasets SELECT * FROM kept; DROP TABLE kept;`)))
	if versions := must(s.Versions(ctx, d.ID)); len(versions) != 1 {
		t.Errorf("the dataset has %d versions after its table was rebuilt", len(versions))
	}
	for _, pragma := range []string{"foreign_keys", "fullfsync"} {
		if !must(one(ctx, s.writer, scanValue[bool], `PRAGMA `+pragma)) {
			t.Errorf("%s is off for ordinary writes", pragma)
		}
	}
}

func TestMigrationCopiesFirstAndOlderProgramRefuses(t *testing.T) {
	s := open(t)
	must(tryDataset(t, s, "x\n1\n2\n"))
	check(t, s.migrateTo(t.Context(), withNextStep("UPDATE datasets SET name = 'migrated';")))

	before := must(connect(s.path(fmt.Sprintf("foldwise-format-%d.db", SchemaVersion())), 1))
	defer before.Close()
	for pool, want := range map[querier]string{before: "data", s.reader: "migrated"} {
		if got := must(one(t.Context(), pool, scanValue[string], `SELECT name FROM datasets`)); got != want {
			t.Errorf("the dataset is named %q, want %q", got, want)
		}
	}
	check(t, s.Close())
	_, err := Open(t.Context(), s.Dir(), Options{Serve: true})
	wantFault(t, err, fault.Conflict, "from a newer Foldwise")
	wantFault(t, Backup(t.Context(), s.Dir(), filepath.Join(t.TempDir(), "b")), fault.Conflict, "from a newer Foldwise")
}

func TestDamagedDatabaseIsRefusedByName(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, databaseName), []byte(strings.Repeat("not a database ", 100)), 0o600))
	_, err := Open(t.Context(), dir, Options{Serve: true})
	wantFault(t, err, fault.Unavailable, dir)
}

func TestStartClearsHalfWrittenFiles(t *testing.T) {
	s := open(t)
	check(t, os.WriteFile(s.path(stagingDir, "half"), []byte("x"), 0o600))
	check(t, s.Close())
	if n := countFiles(openIn(t, s.Dir()), stagingDir); n != 0 {
		t.Errorf("%d staged files survived a restart", n)
	}
}

func TestAlteredFileIsRefusedAndMendedByUploadingAgain(t *testing.T) {
	s := open(t)
	d := must(tryDataset(t, s, "x\n1\n2\n"))
	check(t, os.Truncate(s.path(filesDir, d.Version.TableHash), 9))
	_, err := s.Table(&d.Version)
	wantFault(t, err, fault.Unavailable, d.Version.TableHash)
	wantFault(t, Backup(t.Context(), s.Dir(), filepath.Join(t.TempDir(), "b")), fault.Unavailable, "dataset 1")
	must(tryDataset(t, s, "x\n1\n2\n"))
	must(s.Table(&d.Version))
}

func TestFullDiskLosesNothing(t *testing.T) {
	s, ctx := open(t), t.Context()
	first := must(tryDataset(t, s, "x\n1\n2\n"))

	_, err := s.Stage(func(io.Writer) error { return &fs.PathError{Op: "write", Err: syscall.ENOSPC} })
	wantFault(t, err, fault.Unavailable, "disk is full")

	// SQLite answers a limit on its pages as it does a full disk.
	must(s.writer.ExecContext(ctx, `PRAGMA max_page_count = 1`))
	wide := "x"
	for i := range 300 {
		wide += fmt.Sprintf(",column%d", i)
	}
	wide += strings.Repeat("\n1"+strings.Repeat(",2", 300), 3)
	_, err = tryDataset(t, s, wide)
	wantFault(t, err, fault.Unavailable, "disk is full")
	must(s.sweep(ctx))
	if got := must(s.Datasets(ctx, DatasetQuery{})).Items; len(got) != 1 || got[0].ID != first.ID {
		t.Errorf("datasets after the failure: %v", got)
	}
	if files, staged := countFiles(s, filesDir), countFiles(s, stagingDir); files != 2 || staged != 0 {
		t.Errorf("%d files and %d staged, want 2 and 0", files, staged)
	}

	must(s.writer.ExecContext(ctx, `PRAGMA max_page_count = 100000`))
	must(tryDataset(t, s, wide))
}

func TestDeletedRunCanBeRestoredForAWeek(t *testing.T) {
	s, ctx := open(t), t.Context()
	run := addRun(t, s, must(tryDataset(t, s, "x\n1\n2\n")), "run")
	check(t, s.DeleteRun(ctx, run.ID))
	_, err := s.Run(ctx, run.ID)
	wantFault(t, err, fault.NotFound, "no run")
	check(t, s.expire(ctx, time.Now().Add(BinPeriod-time.Hour)))
	must(s.Binned(ctx, ARun, run.ID))
	check(t, s.expire(ctx, time.Now().Add(BinPeriod+time.Hour)))
	_, err = s.Binned(ctx, ARun, run.ID)
	wantFault(t, err, fault.NotFound, "no recently deleted run")
}

func TestDeletingGroupsKeepsARunFromBeingRepeatedWithoutThem(t *testing.T) {
	s, ctx := open(t), t.Context()
	data, groups := must(tryDataset(t, s, "x\n1\n2\n")), must(tryDataset(t, s, "g\n1\n2\n"))
	run := must(s.AddRun(ctx, Run{RunSummary: RunSummary{DatasetID: data.ID, VersionID: data.Version.ID}, GroupsVersionID: groups.Version.ID, Spec: []byte(`{}`)}))
	if n := len(must(s.Dependants(ctx, groups.ID)).Items); n != 1 {
		t.Errorf("%d runs depend on the groups, want 1", n)
	}
	wantFault(t, s.DeleteDataset(ctx, groups.ID), fault.Conflict, "under way")
	check(t, s.EndRun(ctx, run.ID, Cancelled, ""))
	check(t, s.DeleteDataset(ctx, groups.ID))
	if got := must(s.Run(ctx, run.ID)); got.VersionID != 0 {
		t.Error("the run can still be repeated")
	}
	erase(t, s)
	if got := must(s.Run(ctx, run.ID)); got.VersionID != 0 {
		t.Error("the run can be repeated once the bin is emptied")
	}
}
