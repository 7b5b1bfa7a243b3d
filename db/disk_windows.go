package db

import "golang.org/x/sys/windows"

// diskSpace gives the size of the disk that holds dir, and how much of it this user may still fill.
func diskSpace(dir string) (size, free uint64, err error) {
	name, err := windows.UTF16PtrFromString(dir)
	if err != nil {
		return 0, 0, err
	}
	err = windows.GetDiskFreeSpaceEx(name, &free, &size, nil)
	return size, free, err
}
