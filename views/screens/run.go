package screens

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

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
	// Unfinished counts the configurations that a search stopped short of.
	Unfinished int
}

func (r Run) path(beneath ...string) string { return RunPath(r.ID, beneath...) }

func (r Run) tabs() []views.Link {
	var tabs []views.Link
	for _, tab := range r.Tabs {
		tabs = append(tabs, views.Link{Label: tab.Label, Path: r.path(tab.Path)})
	}
	return append(tabs, views.Link{Label: "Method", Path: r.path(MethodTab)}, views.Link{Label: "Details and comments", Path: r.path(AboutTab)})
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

func (r Run) editPath() string { return withQuery(r.dataPath("new", r.Kind), "from", idText(r.ID)) }

// remedy opens the run's form with a note's remedy applied.
func (r Run) remedy(ctx context.Context) func(report.Note) views.Link {
	return func(note report.Note) views.Link {
		if note.Remedy == nil || r.DatasetID == 0 || !canCreate(ctx) {
			return views.Link{}
		}
		return views.Link{Label: note.Remedy.Label, Path: withQuery(r.editPath(), "patch", string(note.Remedy.Patch))}
	}
}

func (r Run) command() string {
	if r.GroupsVersionID != 0 {
		return "webapp run spec.json --data data.csv --groups groups.csv"
	}
	return "webapp run spec.json --data data.csv"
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
		return dotted(question(r.Kind), byline(r.Owner))
	}
	return dotted(question(r.Kind), report.Count(r.Rows, "row"), "took "+views.Span(r.Seconds), byline(r.Owner))
}

// searches reports whether the run can answer from what it has so far.
func (r Run) searches() bool { return r.Kind == "ensemble" }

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

func indented(spec json.RawMessage) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if encoder.Encode(spec) != nil {
		return string(spec)
	}
	return strings.TrimSpace(out.String())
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
