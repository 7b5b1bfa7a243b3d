package db

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"syscall"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/foldwise/foldwise/analytics/fault"
)

// explain says what a failed write means to the user. The cause stays in the chain, for the log.
func explain(err error) error {
	if _, forUser := fault.As(err); err == nil || forUser {
		return err
	}
	code := sqliteCode(err)
	_, ofFile := errors.AsType[*fs.PathError](err)
	_, ofRename := errors.AsType[*os.LinkError](err)
	var said error
	switch primary := code & 0xff; {
	case primary == sqlite3.SQLITE_FULL || diskFull(err):
		said = fault.New(fault.Unavailable, "The disk is full, so this was not saved. All that was stored before is intact. To make room, delete datasets or runs and then empty the bin.")
	case ofFile || ofRename || primary == sqlite3.SQLITE_IOERR || primary == sqlite3.SQLITE_READONLY || primary == sqlite3.SQLITE_CANTOPEN:
		said = fault.New(fault.Unavailable, "Writing to the disk failed, so this was not saved. All that was stored before is intact. Check the disk's space and permissions, and try again.")
	case code == sqlite3.SQLITE_CONSTRAINT_FOREIGNKEY:
		return fault.New(fault.Conflict, "Something that this refers to has just been deleted. Reload and try again.")
	default:
		return explainBusy(err)
	}
	return fmt.Errorf("%w (%w)", said, err)
}

// explainBusy words the error that comes when another program holds the database's lock.
func explainBusy(err error) error {
	if primary := sqliteCode(err) & 0xff; primary != sqlite3.SQLITE_BUSY && primary != sqlite3.SQLITE_LOCKED {
		return err
	}
	return fmt.Errorf("%w (%w)", fault.New(fault.Unavailable, "Another program has the database locked, so nothing was changed. Try again in a moment."), err)
}

func sqliteCode(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code()
	}
	return 0
}

// outOfRoom includes a failed write, which is how SQLite reports a full quota.
func outOfRoom(err error) bool {
	code := sqliteCode(err)
	return code&0xff == sqlite3.SQLITE_FULL || code == sqlite3.SQLITE_IOERR_WRITE || code == sqlite3.SQLITE_IOERR_SHMSIZE
}

func diskFull(err error) bool {
	const windowsDiskFull = syscall.Errno(112)
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) ||
		runtime.GOOS == "windows" && errors.Is(err, windowsDiskFull)
}
