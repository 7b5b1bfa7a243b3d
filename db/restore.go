package db

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
)

// restoringDir holds a restore until all of it has been checked.
const restoringDir = "restoring"

// Restore fills an empty directory from a backup. If it fails, the directory stays empty. lost
// describes the files that an incomplete backup could not save.
func Restore(ctx context.Context, path, dir string) (lost []string, err error) {
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	if err := mustBeEmpty(dir); err != nil {
		return nil, err
	}
	backup, err := zip.OpenReader(path)
	if _, unopened := errors.AsType[*fs.PathError](err); unopened {
		return nil, err
	} else if err != nil {
		return nil, fault.Invalidf("%s is not a Foldwise backup, or it was cut short. Use another copy.", path)
	}
	defer backup.Close()
	work := filepath.Join(dir, restoringDir)
	if err := errors.Join(os.RemoveAll(work), os.MkdirAll(filepath.Join(work, filesDir), 0o700)); err != nil {
		return nil, err
	}
	defer os.RemoveAll(work)
	u := unpacker{backup, path, work}
	manifest, err := u.manifest()
	if err == nil {
		err = u.unpack(ctx, manifest)
	}
	if err != nil {
		return nil, err
	}
	lost = describeFiles(ctx, filepath.Join(work, databaseName), manifest.Lost)
	// The database comes last, so that no server ever finds it without its files.
	if err := os.Rename(filepath.Join(work, filesDir), filepath.Join(dir, filesDir)); err != nil {
		return nil, err
	}
	return lost, renameDurably(filepath.Join(work, databaseName), filepath.Join(dir, databaseName))
}

func mustBeEmpty(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if name := entry.Name(); name != restoringDir && name != "lost+found" {
			return fault.New(fault.Conflict, "%s is not empty, and restore never overwrites. Give an empty directory with --data-dir.", dir)
		}
	}
	return nil
}

type unpacker struct {
	backup   fs.FS
	path, to string
}

// unpack takes only the members that the database names, so no name in the zip becomes a path.
func (u unpacker) unpack(ctx context.Context, manifest backupManifest) error {
	if err := u.extract(databaseName, manifest.Database); err != nil {
		return err
	}
	hashes, err := filesNamedBy(ctx, filepath.Join(u.to, databaseName))
	if _, forUser := fault.As(err); forUser || ctx.Err() != nil {
		return err
	} else if err != nil {
		return u.damaged(databaseName)
	}
	for _, hash := range hashes {
		if _, lost := slices.BinarySearch(manifest.Lost, hash); lost {
			continue
		}
		if !isHash(hash) {
			return u.damaged(databaseName)
		}
		if err := errors.Join(u.extract(filesDir+"/"+hash, hash), ctx.Err()); err != nil {
			return err
		}
	}
	return syncDir(filepath.Join(u.to, filesDir))
}

func (u unpacker) manifest() (m backupManifest, err error) {
	file, err := u.backup.Open(manifestName)
	if err != nil {
		return m, fault.Invalidf("%s is not a Foldwise backup. If it is a model's bundle, import it in History.", u.path)
	}
	defer file.Close()
	if json.NewDecoder(io.LimitReader(file, 64<<20)).Decode(&m) != nil {
		return m, u.damaged(manifestName)
	}
	if m.Format > BackupFormat {
		return m, fault.New(fault.Conflict, "%s was made by Foldwise %.40s, which is newer than this program. Upgrade it.", u.path, m.Program)
	}
	return m, nil
}

func (u unpacker) extract(name, hash string) error {
	member, err := u.backup.Open(name)
	if err != nil {
		return u.damaged(name)
	}
	defer member.Close()
	err = writePrivate(filepath.Join(u.to, filepath.FromSlash(name)), func(w io.Writer) error {
		return copyChecked(w, member, hash)
	})
	if _, ofDisk := errors.AsType[*fs.PathError](err); err != nil && !ofDisk {
		return u.damaged(name)
	}
	return err
}

func (u unpacker) damaged(member string) error {
	return fault.Invalidf("The backup %s is damaged: %s is missing or altered. Use another copy.", u.path, member)
}
