package db

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"github.com/foldwise/foldwise/analytics/fault"
)

// File is a stored or staged file, open for reading.
type File struct {
	*io.SectionReader
	file   *os.File
	hash   string
	staged bool
}

// Close closes the file, and removes a staged one that was not stored.
func (f *File) Close() error {
	err := f.file.Close()
	if f.staged {
		os.Remove(f.file.Name())
	}
	return err
}

// Stage writes a temporary file, which can be read and then stored with a row.
func (s *Store) Stage(write func(io.Writer) error) (*File, error) {
	file, err := os.CreateTemp(s.path(stagingDir), "")
	if err != nil {
		return nil, explain(err)
	}
	staged := &File{file: file, staged: true}
	sum := sha256.New()
	buffer := bufio.NewWriterSize(io.MultiWriter(file, sum), 1<<16)
	if err = write(buffer); err == nil {
		err = buffer.Flush()
	}
	var size int64
	if err == nil {
		size, err = file.Seek(0, io.SeekCurrent)
	}
	if err != nil {
		staged.Close()
		return nil, explain(err)
	}
	staged.SectionReader = io.NewSectionReader(file, 0, size)
	staged.hash = hex.EncodeToString(sum.Sum(nil))
	return staged, nil
}

// writeWith moves staged files into the store, closing them, and then commits body. A nil file is
// skipped. If the commit fails, the sweep removes them.
func (s *Store) writeWith(ctx context.Context, files []*File, body func(*tx)) error {
	var staged []*File
	for _, f := range files {
		if f != nil && f.staged {
			// Syncing a large file is slow, so it comes before the lock. Windows renames only
			// closed files.
			if err := errors.Join(f.file.Sync(), f.file.Close()); err != nil {
				return explain(err)
			}
			staged = append(staged, f)
		}
	}
	s.filing.Lock()
	defer s.filing.Unlock()
	var err error
	var added []string
	for _, f := range staged {
		if _, missing := os.Stat(s.path(filesDir, f.hash)); errors.Is(missing, os.ErrNotExist) {
			added = append(added, f.hash)
		}
		err = errors.Join(err, s.moveIn(f))
	}
	if err == nil {
		err = s.writeNew(ctx, body)
	}
	if err != nil {
		s.release(added)
	}
	return explain(err)
}

// moveIn replaces any file of the same hash, which repairs a damaged one. Where that fails, as it
// does on Windows while the file is being read, the one that is there serves.
func (s *Store) moveIn(f *File) error {
	path := s.path(filesDir, f.hash)
	if err := os.Rename(f.file.Name(), path); err != nil {
		if info, missing := os.Stat(path); missing != nil || info.Size() != f.Size() {
			return err
		}
	}
	return syncDir(filepath.Dir(path))
}

// openFile opens a stored file, after checking it against its name. what describes it to the user.
func (s *Store) openFile(hash, what string) (*File, error) {
	file, err := s.openUnchecked(hash, what)
	if err != nil {
		return nil, err
	}
	if err = copyChecked(io.Discard, io.NewSectionReader(file, 0, file.Size()), hash); err == nil {
		return file, nil
	}
	file.Close()
	if errors.Is(err, errAltered) {
		err = errDamaged(what, hash)
	}
	return nil, err
}

func (s *Store) openUnchecked(hash, what string) (*File, error) {
	file, err := os.Open(s.path(filesDir, hash))
	if errors.Is(err, os.ErrNotExist) {
		return nil, errDamaged(what, hash)
	} else if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, err
	}
	return &File{SectionReader: io.NewSectionReader(file, 0, info.Size()), file: file, hash: hash}, nil
}

var errAltered = errors.New("the contents do not match their hash")

func copyChecked(to io.Writer, from io.Reader, hash string) error {
	sum := sha256.New()
	_, err := io.Copy(io.MultiWriter(to, sum), from)
	if err == nil && hex.EncodeToString(sum.Sum(nil)) != hash {
		err = errAltered
	}
	return err
}

func errDamaged(what, hash string) error {
	return fault.New(fault.Unavailable, "The stored file of %s (%s/%s) is missing or damaged. Put it back from a backup, or delete what it belongs to.", what, filesDir, hash)
}

// renameDurably syncs a finished file, gives it its name, and syncs that.
func renameDurably(from, to string) error {
	if err := syncPath(from, os.O_RDWR); err != nil {
		return err
	}
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return syncDir(filepath.Dir(to))
}

func syncDir(dir string) error {
	if runtime.GOOS == "windows" { // it cannot sync a directory, and journals renames
		return nil
	}
	return syncPath(dir, os.O_RDONLY)
}

func syncPath(path string, mode int) error {
	file, err := os.OpenFile(path, mode, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// writePrivate writes and syncs a new file that only its owner can read.
func writePrivate(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffer); err != nil {
		file.Close()
		return err
	}
	return errors.Join(buffer.Flush(), file.Sync(), file.Close())
}
