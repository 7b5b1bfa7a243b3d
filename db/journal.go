package db

import (
	"errors"
	"os"
	"slices"
	"strconv"
)

// journalDir holds the finished tasks of the runs that are under way. Backups leave it out.
const journalDir = "journals"

// JournalPath is the file in which a running run keeps its finished tasks. Its name also has the time
// at which the run was made, because an older copy of the database could give the number out again.
func (s *Store) JournalPath(run *Run) string { return s.path(journalDir, journalName(run)) }

func journalName(run *Run) string {
	return strconv.FormatInt(run.ID, 10) + "-" + strconv.FormatInt(run.CreatedAt.UnixMilli(), 10)
}

// KeepJournals removes the journals of all but these runs.
func (s *Store) KeepJournals(runs []Run) error {
	if err := os.MkdirAll(s.path(journalDir), 0o700); err != nil {
		return err
	}
	entries, err := os.ReadDir(s.path(journalDir))
	for _, entry := range entries {
		if !slices.ContainsFunc(runs, func(run Run) bool { return journalName(&run) == entry.Name() }) {
			err = errors.Join(err, os.Remove(s.path(journalDir, entry.Name())))
		}
	}
	return err
}
