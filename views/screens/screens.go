// Package screens draws the pages. Each takes a struct of all that it shows.
//
// It is the application's wiring, not an API: its names may change in any release.
package screens

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views"
)

// RunPath is the address of a run, or of something beneath it.
func RunPath(id int64, beneath ...string) string { return pathTo("/runs", id, beneath) }

// DatasetPath is the address of a dataset, or of something beneath it.
func DatasetPath(id int64, beneath ...string) string { return pathTo("/datasets", id, beneath) }

// ProjectPath is the address of a project, or of something beneath it.
func ProjectPath(id int64, beneath ...string) string { return pathTo("/projects", id, beneath) }

func pathTo(collection string, id int64, beneath []string) string {
	return strings.TrimSuffix(strings.Join(append([]string{collection, idText(id)}, beneath...), "/"), "/")
}

func idText(id int64) string { return strconv.FormatInt(id, 10) }

// withQuery adds names and values in turn to a path, leaving out the empty.
func withQuery(path string, pairs ...string) string {
	path, had, _ := strings.Cut(path, "?")
	query, _ := url.ParseQuery(had) // we wrote it
	for pair := range slices.Chunk(pairs, 2) {
		if query.Del(pair[0]); pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return strings.TrimSuffix(path+"?"+query.Encode(), "?")
}

// Refusal is a form that was posted and turned down, so that it can be shown again as typed.
// The zero Refusal is a form that has not been posted.
type Refusal struct {
	Typed          url.Values
	Field, Message string
}

// fill gives the field what was typed into it, and the message if that is about it.
func (r Refusal) fill(f views.Field) views.Field {
	if r.Typed.Has(f.Name) {
		f.Value = r.Typed.Get(f.Name)
	}
	if r.Field == f.Name {
		f.Error = r.Message
	}
	return f
}

// WasPrefix begins the name of a hidden field that holds the value which another was shown with.
const WasPrefix = "was_"

// was carries a field's stored value through its form, so that saving can tell what the user changed.
func (r Refusal) was(name, stored string) templ.Component {
	return views.Hidden(WasPrefix+name, r.fill(views.Field{Name: WasPrefix + name, Value: stored}).Value)
}

// general gives the message, unless it sits beside a field.
func (r Refusal) general() string {
	if r.Typed.Has(r.Field) {
		return ""
	}
	return r.Message
}

func canCreate(ctx context.Context) bool { return db.UserFrom(ctx).CanCreate() }

func canChange(ctx context.Context, ownerID int64) bool { return db.UserFrom(ctx).CanChange(ownerID) }

// whyNot stands in for a control that the user lacks, and says who has it.
func whyNot(ctx context.Context, owner, act string) string {
	if !canCreate(ctx) {
		return "You are a viewer, so you cannot " + act + ". An admin can make you a member."
	}
	return "Only " + cmp.Or(owner, "its owner") + " or an admin can " + act + "."
}

// question gives the words of a kind's card.
func question(kind string) string {
	for _, k := range analytics.Kinds() {
		if k.Name == kind {
			return k.Question
		}
	}
	return kind
}

func statusBadge(status db.Status) (views.Tone, string) {
	switch status {
	case db.Queued:
		return views.Info, "Waiting"
	case db.Running:
		return views.Info, "Running"
	case db.Failed:
		return views.Bad, "Failed"
	case db.Cancelled:
		return views.Neutral, "Cancelled"
	case db.Interrupted:
		return views.Warn, "Interrupted"
	}
	return views.Good, "Done"
}

// dotted joins the phrases that are not empty.
func dotted(phrases ...string) string {
	return strings.Join(slices.DeleteFunc(phrases, func(p string) bool { return p == "" }), " · ")
}

func byline(owner string) string {
	if owner == "" {
		return ""
	}
	return "by " + owner
}

func shape(v db.Version) string {
	return report.Count(v.Rows, "row") + ", " + report.Count(v.Columns, "column")
}

func projectOptions(none string, projects []db.Project) []views.Option {
	options := []views.Option{{Label: none}}
	for _, p := range projects {
		if p.Private {
			p.Name += " (private)"
		}
		options = append(options, views.Option{Value: idText(p.ID), Label: p.Name})
	}
	return options
}

func projectNamed(projects []db.Project, id int64) string {
	for _, p := range projects {
		if p.ID == id {
			return p.Name
		}
	}
	return ""
}
