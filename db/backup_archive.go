package db

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/flate"

	"github.com/foldwise/foldwise/analytics"
)

// BackupFormat is the version of a backup's layout: a zip of the database, its files, and a
// manifest.
const BackupFormat = 1

const manifestName = "backup.json"

type backupManifest struct {
	Format   int    `json:"format"`
	Program  string `json:"program"`
	Database string `json:"database_sha256"`
	// Lost lists the files that the database names, but that were missing or damaged, in order.
	Lost []string `json:"lost,omitempty"`
}

// archive writes a backup's zip, and gives the hashes of the files that it could not save.
func archive(ctx context.Context, w io.Writer, database, dir string, hashes []string) (lost []string, err error) {
	out := zip.NewWriter(w)
	compressor, err := flate.NewWriter(nil, flate.BestSpeed)
	if err != nil {
		return nil, err
	}
	out.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		compressor.Reset(w)
		return compressor, nil
	})
	manifest := backupManifest{Format: BackupFormat, Program: analytics.Version()}
	if manifest.Database, err = addMember(out, databaseName, database); err != nil {
		return nil, err
	}
	for _, hash := range hashes {
		path := filepath.Join(dir, filesDir, hash)
		found, err := addMember(out, filesDir+"/"+hash, path)
		if unreadable(err, path) || err == nil && found != hash {
			manifest.Lost, err = append(manifest.Lost, hash), nil
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	member, err := out.Create(manifestName)
	if err != nil {
		return nil, err
	}
	return manifest.Lost, errors.Join(json.NewEncoder(member).Encode(manifest), out.Close())
}

// unreadable tells a file that is gone, or lies on a bad part of the disk, from a failure to write
// the backup and from a backup that is run as the wrong user.
func unreadable(err error, path string) bool {
	failed, ok := errors.AsType[*fs.PathError](err)
	return ok && failed.Path == path && !errors.Is(err, fs.ErrPermission)
}

// addMember copies a file into an archive, and gives its hash.
func addMember(out *zip.Writer, name, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	member, err := out.Create(name)
	if err != nil {
		return "", err
	}
	sum := sha256.New()
	_, err = io.Copy(io.MultiWriter(member, sum), file)
	return hex.EncodeToString(sum.Sum(nil)), err
}
