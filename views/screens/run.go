package screens

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views"
)

// The tabs that every run has, after those of its result.
const (
	MethodTab = "method"
	AboutTab  = "about"
)

// Run is the frame that all of a run's tabs share.
type Run struct {
	*db.Run
	// Summary is nil until the run is done.
	Summary *analysis.Summary
	// Tabs is the tabs of the result. Each Path is a last segment, as is Tab, the one showing.
	Tabs []views.Link
	Tab  string
	// NewerData is set where the dataset has a later version than the run used.
	NewerData bool
	// Groups is the dataset of the run's second table, if it has one.
	Groups *db.Dataset
	// Unfinished counts the configurations that a search stopped short of.
	Unfinished int
	Comments   []db.Comment
}

func (r Run) path(beneath ...string) string { return RunPath(r.ID, beneath...) }

func (r Run) tabs() []views.Link {
	var tabs []views.Link
	for _, tab := range r.Tabs {
		tabs = append(tabs, views.Link{Label: tab.Label, Path: r.path(tab.Path)})
	}
	about := "Details and comments"
	if len(r.Comments) > 0 {
		about += " (" + report.Integer(len(r.Comments)) + ")"
	}
	return append(tabs, views.Link{Label: "Method", Path: r.path(MethodTab)}, views.Link{Label: about, Path: r.path(AboutTab)})
}

func (r Run) crumbs() []views.Link {
	crumbs := []views.Link{{Label: "History", Path: "/runs"}}
	if r.DatasetID != 0 {
		crumbs = append(crumbs, views.Link{Label: r.DatasetName, Path: r.dataPath()})
	}
	return crumbs
}

// dataPath keeps to the version of the data that the run used.
func (r Run) dataPath(beneath ...string) string {
	if !r.NewerData {
		return DatasetPath(r.DatasetID, beneath...)
	}
	return withQuery(DatasetPath(r.DatasetID, beneath...), "version", idText(r.VersionID))
}

func (r Run) newerGroups() bool { return r.Groups != nil && r.Groups.Version.ID != r.GroupsVersionID }

func (r Run) newerWords() string {
	if r.NewerData {
		return "The dataset has a newer version than this run used."
	}
	return "The table of groups, " + r.Groups.Name + ", has a newer version than this run used."
}

func (r Run) editPath() string { return withQuery(r.dataPath("new", r.Kind), "from", idText(r.ID)) }

// FormOnLatest is the path of a run's form, on the newest version of its data.
func FormOnLatest(run *db.Run) string { return Run{Run: run}.editPath() }

// repeatable reports whether all its data is still here, a second table included.
func (r Run) repeatable(ctx context.Context) bool { return r.VersionID != 0 && canCreate(ctx) }

// remedy opens the run's form with a note's remedy applied.
func (r Run) remedy(ctx context.Context) func(report.Note) views.Link {
	return func(note report.Note) views.Link {
		if note.Remedy == nil || r.DatasetID == 0 || !canCreate(ctx) {
			return views.Link{}
		}
		return views.Link{Label: note.Remedy.Label, Path: withQuery(r.editPath(), "patch", string(note.Remedy.Patch))}
	}
}

// comparePath is History, among the runs on the same data, with this one ticked.
func (r Run) comparePath() string {
	path := withQuery("/runs", "status", string(db.Done))
	if r.DatasetID != 0 {
		path = withQuery(path, "dataset", idText(r.DatasetID))
	}
	return path + "#tick=" + idText(r.ID)
}

func (r Run) lede() string {
	if r.Status != db.Done {
		return dotted(runNumber(r.ID), question(r.Kind), byline(r.Owner))
	}
	origin := "took " + views.Span(r.Seconds)
	switch {
	case imported(r.RunSummary):
		origin = "imported without its data"
	case r.VersionID == 0:
		origin = "its data has been deleted"
	}
	rows := report.Count(r.Rows, "row")
	if r.Groups != nil {
		rows += ", with the groups described by " + r.Groups.Name
	}
	return dotted(runNumber(r.ID), question(r.Kind), rows, origin, byline(r.Owner))
}

// runNumber is how comparisons and messages tell apart runs of the same name.
func runNumber(id int64) string { return "Run " + idText(id) }

// imported tells by the dataset's name, which a run keeps even when its data is deleted.
func imported(run db.RunSummary) bool { return run.DatasetName == "" }

func (r Run) again() views.Action {
	again := views.Action{Label: "Run it again", Path: r.path("rerun")}
	if r.Status != db.Failed {
		again.Class = "primary"
	}
	return again
}

// can says what the run's kind allows.
func (r Run) can() analysis.Abilities { return analytics.AbilitiesOf(r.Kind) }

// tableWords names the table that the run made.
func (r Run) tableWords() string { return cmp.Or(r.can().Table, "The table") }

func progressWords(p db.Progress) string {
	switch {
	case p.Place == 1:
		return "It is next in line."
	case p.Place > 1:
		return report.Count(p.Place-1, "run") + " will start before it."
	case p.SecondsLeft > 0:
		return dotted(report.Percent(p.Fraction), "about "+views.Span(p.SecondsLeft)+" left")
	}
	return report.Percent(p.Fraction)
}

// Curl gives a command that predicts a typical row through the API at address.
func Curl(address string, fields []table.Field, needsToken bool) string {
	row := make(map[string]string, len(fields))
	for _, field := range fields {
		row[field.Name] = field.Typical
	}
	body, _ := json.Marshal(map[string][]map[string]string{"rows": {row}}) // strings always encode
	token := ""
	if needsToken {
		token = "\n  -H \"Authorization: Bearer $FOLDWISE_TOKEN\" \\"
	}
	return fmt.Sprintf("curl %s \\%s\n  -H 'Content-Type: application/json' \\\n  -d %s", shellQuoted(address), token, shellQuoted(string(body)))
}

func shellQuoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// decisionPrompt takes the note on a rare event from among the others, since it must not be folded away.
func (r Run) decisionPrompt() (prompt string, others []report.Note) {
	decidable := slices.ContainsFunc(r.Tabs, func(tab views.Link) bool { return tab.Path == "decide" })
	for _, note := range r.Summary.Notes {
		if note.Code != "rare_event" || !decidable {
			others = append(others, note)
		} else if r.Tab != "decide" {
			prompt = note.Message
		}
	}
	return prompt, others
}
