package db

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/fault"
)

// rezip copies an archive, with each member as change leaves it. It drops one made nil.
func rezip(archive []byte, change func(name string, content []byte) []byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, member := range must(zip.NewReader(bytes.NewReader(archive), int64(len(archive)))).File {
		if content := change(member.Name, must(io.ReadAll(must(member.Open())))); content != nil {
			must(must(w.Create(member.Name)).Write(content))
		}
	}
	w.Close()
	return out.Bytes()
}

func TestRestoreRefusesDamageAndLeavesNothing(t *testing.T) {
	s, ctx := open(t), t.Context()
	d := must(tryDataset(t, s, "x\n1\n2\n"))
	path := filepath.Join(t.TempDir(), "backup.zip")
	check(t, Backup(ctx, s.Dir(), path))
	whole := must(os.ReadFile(path))
	changing := func(member string, to func([]byte) []byte) []byte {
		return rezip(whole, func(name string, content []byte) []byte {
			if name == member {
				return to(content)
			}
			return content
		})
	}
	drop := func([]byte) []byte { return nil }
	flip := func(b []byte) []byte { b[len(b)/2]++; return b }
	table := filesDir + "/" + d.Version.TableHash
	for words, damaged := range map[string][]byte{
		"cut short":           whole[:len(whole)/2],
		"not a Foldwise":      changing(manifestName, drop),
		databaseName:          changing(databaseName, flip),
		table:                 changing(table, flip),
		d.Version.fileHash:    changing(filesDir+"/"+d.Version.fileHash, drop),
		"Foldwise 9.0, which": changing(manifestName, func([]byte) []byte { return []byte(`{"format": 99, "program": "9.0"}`) }),
	} {
		bad, dir := filepath.Join(t.TempDir(), "bad.zip"), t.TempDir()
		check(t, os.WriteFile(bad, damaged, 0o600))
		_, err := Restore(ctx, bad, dir)
		if known, ok := fault.As(err); !ok || !bytes.Contains([]byte(known.Message), []byte(words)) {
			t.Errorf("got %v, want a message with %q", err, words)
		}
		if left := must(os.ReadDir(dir)); len(left) > 0 {
			t.Errorf("%s: %v was left behind", words, left)
		}
	}

	_, err := Restore(ctx, path, s.Dir())
	wantFault(t, err, fault.Conflict, "not empty")
	wantFault(t, Backup(ctx, t.TempDir(), path), fault.Invalid, "no Foldwise data")
	wantFault(t, Backup(ctx, s.Dir(), s.path(databaseName)), fault.Invalid, "somewhere else")
	dir := filepath.Join(t.TempDir(), "new")
	must(Restore(ctx, path, dir))
	restored := openIn(t, dir)
	if got := must(restored.Table(&must(restored.Dataset(ctx, d.ID)).Version)); got.Columns[0].Numbers[1] != 2 {
		t.Errorf("restored %v", got.Columns[0])
	}
}

func TestABackupSavesAllThatIsSound(t *testing.T) {
	s, ctx := open(t), t.Context()
	altered, gone, sound := must(tryDataset(t, s, "x\n1\n2\n")), must(tryDataset(t, s, "x\n3\n4\n")), must(tryDataset(t, s, "x\n5\n6\n"))
	folder := t.TempDir()
	nightly := filepath.Join(folder, "nightly.zip")
	check(t, Backup(ctx, s.Dir(), nightly))
	whole := must(os.ReadFile(nightly))
	check(t, os.WriteFile(s.path(filesDir, altered.Version.TableHash), []byte("rot"), 0o600))
	check(t, os.Remove(s.path(filesDir, gone.Version.fileHash)))

	for asked, written := range map[string]string{"new.zip": "new.zip", "nightly.zip": "nightly.incomplete.zip"} {
		err := Backup(ctx, s.Dir(), filepath.Join(folder, asked))
		dir := t.TempDir()
		lost := strings.Join(must(Restore(ctx, filepath.Join(folder, written), dir)), "\n")
		wantFault(t, err, fault.Unavailable, written)
		for _, name := range []string{altered.Version.TableHash + ": dataset 1 (", gone.Version.fileHash + ": dataset 2 ("} {
			if wantFault(t, err, fault.Unavailable, name); !strings.Contains(lost, name) {
				t.Errorf("the restore does not name %s: %s", name, lost)
			}
		}
		restored := openIn(t, dir)
		if got := must(restored.Table(&sound.Version)); got.Columns[0].Numbers[1] != 6 {
			t.Errorf("restored %v", got.Columns[0])
		}
		_, err = restored.Table(&altered.Version)
		wantFault(t, err, fault.Unavailable, "dataset 1")
	}
	if !bytes.Equal(must(os.ReadFile(nightly)), whole) {
		t.Error("an incomplete backup replaced a whole one")
	}
}
