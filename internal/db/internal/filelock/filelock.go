// Package filelock takes locks that hold between processes, and that the system releases when
// their process dies.
package filelock

import (
	"errors"
	"io"
	"os"
)

// ErrHeld is returned when another holder has the lock.
var ErrHeld = errors.New("the lock is held")

// Try takes the lock at path without waiting. Closing the result releases it.
func Try(path string) (io.Closer, error) {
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
