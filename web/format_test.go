package web

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/db"
)

var record = flag.Bool("record", false, "write this version's backup to testdata")

// Each release adds a backup, with go test ./web -run EarlierReleases -record. Restoring one gives
// a data directory as that release left it, which this one must migrate and serve.
func TestDataFromEarlierReleasesOpens(t *testing.T) {
	if *record {
		recordBackup(t)
	}
	backups := must(filepath.Glob("testdata/backup-*.zip"))
	if len(backups) == 0 {
		t.Fatal("there are no backups in testdata")
	}
	for _, backup := range backups {
		t.Run(filepath.Base(backup), func(t *testing.T) {
			dir := t.TempDir()
			must(db.Restore(t.Context(), backup, dir))
			c := start(t, Config{Dir: dir}).stranger()
			c.form("/sign-in", "name", "admin", "password", password).redirects("/")
			c.do("GET ~/datasets/1/table").want(200, smallCSV)
			c.do("GET ~/runs?tag=kept&project=1").has("items.0.id", "1").has("items.0.owner_name", "admin")
			c.do("GET ~/runs?search=x+train").has("items.0.id", "1")
			c.do("GET ~/projects/1").has("private", "false")
			c.site.stranger().do("GET %s", c.do("GET ~/shares").text("items.0.url")).want(200)
			c.do("GET ~/runs/1/comments").has("items.0.text", "Keep this.")
			c.do("GET ~/runs/1/shares").has("items.0.runs", "[1]")
			c.do("GET ~/runs/2/table").want(200, "\n-9.5,-19,")
			for _, page := range []string{"/datasets/1", "/runs/1", "/runs/2"} {
				c.do("GET %s", page).want(200)
			}
			c.predictsTheLine(1)
			c.await(c.do("POST ~/runs/1/rerun").want(202).id(), db.Done)
		})
	}
}

func recordBackup(t *testing.T) {
	s := start(t, Config{})
	c := s.enrol("admin", db.Admin)
	dataset := c.upload()
	c.run(dataset, lineSpec)
	c.run(dataset, prepareSpec)
	c.json("POST ~/projects", `{"name": "Kept"}`).want(201)
	c.json("PATCH ~/runs/1", `{"tags": ["kept"], "project": 1}`).want(200)
	c.json("POST ~/runs/1/comments", `{"text": "Keep this."}`).want(201)
	c.json("POST ~/shares", `{"runs": [1]}`).want(201)
	must(0, os.MkdirAll("testdata", 0o755))
	must(0, db.Backup(t.Context(), s.Dir(), fmt.Sprintf("testdata/backup-%s.zip", analytics.Version())))
}
