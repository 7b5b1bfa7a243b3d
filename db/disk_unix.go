//go:build unix

package db

import "golang.org/x/sys/unix"

// diskSpace gives the size of the disk that holds dir, and how much of it this user may still fill.
func diskSpace(dir string) (size, free uint64, err error) {
	var disk unix.Statfs_t
	if err := unix.Statfs(dir, &disk); err != nil {
		return 0, 0, err
	}
	block := uint64(disk.Bsize)
	return disk.Blocks * block, disk.Bavail * block, nil
}
