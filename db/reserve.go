package db

import (
	"context"
	"io"
	"math/rand/v2"
	"os"
)

// Deleting is a write too, so a disk with no room at all could never be freed. The server therefore
// holds some room in a file, and gives it up when a small write fails. Nothing new is stored until
// it has that room back.
const (
	reserveName = "reserve"
	// reserveBytes is twice what SQLite's log holds between checkpoints. A small disk gives a
	// twentieth of its size instead.
	reserveBytes = 8 << 20
	// roomToStart is enough for the files that SQLite makes when it opens a database.
	roomToStart = 256 << 10
)

// keepReserve makes the reserve if it is missing. It fails only if the disk is full.
func (s *Store) keepReserve() error {
	s.reserving.Lock()
	defer s.reserving.Unlock()
	if s.reserved || s.claim == nil {
		return nil
	}
	size, path := int64(reserveBytes), s.path(reserveName)
	if disk, _, err := diskSpace(s.dir); err == nil && disk > 0 {
		size = min(size, int64(disk/20))
	}
	if info, err := os.Stat(path); err != nil || info.Size() < size {
		if err := fill(path, size); err != nil {
			os.Remove(path)
			if diskFull(err) {
				return explain(err)
			}
		}
	}
	s.reserved = true
	return nil
}

// fill writes random bytes, which a file system that compresses must store in full.
func fill(path string, size int64) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if _, err := io.CopyN(file, rand.NewChaCha8([32]byte{}), size); err != nil {
		file.Close()
		return err
	}
	return file.Close()
}

// spendReserve makes what room it can for one more try at a write.
func (s *Store) spendReserve(ctx context.Context) {
	s.reserving.Lock()
	defer s.reserving.Unlock()
	os.Remove(s.path(reserveName))
	s.reserved = false
	// After a checkpoint the log is written again from its start. If this fails, so will the write.
	_, _ = s.writer.ExecContext(ctx, `PRAGMA wal_checkpoint(PASSIVE)`)
}

// makeRoomToStart lets a server start on a disk that filled up while it was stopped.
func (s *Store) makeRoomToStart() {
	if _, free, err := diskSpace(s.dir); err == nil && free < roomToStart {
		os.Remove(s.path(reserveName))
	}
}
