package db

import (
	"errors"
	"io"
	"os"
)

// This file takes locks that hold between processes, and that the system releases when their process dies.

// errLockHeld is returned when another holder has the lock.
var errLockHeld = errors.New("the lock is held")

// tryLock takes the lock at path without waiting. Closing the result releases it.
func tryLock(path string) (io.Closer, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := lock(file); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}
