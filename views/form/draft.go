// Package form turns a spec into a form, and a posted form back into a spec.
//
// The controls come from the spec's struct tags, so an option that a kind gains is in its form
// at once. Each control is named by its path in the spec, as [fault.Error.Field] is.
//
// It is the application's wiring, not an API: its names may change in any release.
package form

import (
	"cmp"
	"net/url"
	"reflect"
	"regexp"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

// Data is what a form knows of the tables that it is about.
type Data struct {
	Rows    int
	Columns []table.ColumnProfile
	// Groups is the columns of a second table, with one row for each group.
	Groups []table.ColumnProfile
}

// Draft is a spec that is being written. It keeps what was typed, right or wrong.
type Draft struct {
	Kind     analysis.Kind
	data     Data
	layout   analysis.Form
	root     group
	spec     object
	problems []*fault.Error
}

func newDraft(kind analysis.Kind, data Data) *Draft {
	root := groupFor(reflect.TypeOf(kind.NewSpec()).Elem())
	layout := kind.Form()
	for i, f := range root.fields {
		root.fields[i].help = cmp.Or(layout.Help[f.key], f.help)
	}
	return &Draft{Kind: kind, data: data, layout: layout, root: root.without(layout.Unused...)}
}

// New starts a draft with the browser's defaults. outcome may name the column to ask about.
func New(kind analysis.Kind, data Data, outcome string) *Draft {
	d := newDraft(kind, data)
	d.spec = object{"kind": kind.Name}
	d.ApplyPatch(d.layout.Defaults)
	if outcome != "" && d.layout.Outcome != "" {
		d.setOutcome(0, analytics.QuoteName(outcome))
	} else if _, asked := d.root.find("outcome"); outcome != "" && asked {
		d.spec["outcome"] = outcome
	}
	return d
}

// From starts a draft from an earlier spec of the same kind.
func From(kind analysis.Kind, data Data, spec []byte) (*Draft, error) {
	tree, err := parse(spec)
	if err != nil || objectOf(tree) == nil {
		return nil, fault.Invalidf("The spec to start from is not a JSON object. Open the form from its dataset instead.")
	}
	d := newDraft(kind, data)
	d.spec = objectOf(merge(tree, object{"kind": kind.Name}))
	return d, nil
}

// Read rebuilds the draft that a browser posted, and makes the edits that came with it.
func Read(kind analysis.Kind, data Data, posted url.Values) *Draft {
	d := newDraft(kind, data)
	in := &reader{posted: posted}
	d.spec = objectOf(merge(d.root.read(in, ""), object{"kind": kind.Name}))
	d.problems = in.problems
	d.readRoles(posted)
	d.dropStaleEvent()
	d.apply(posted["edit"])
	// The default models are fitted to the table's size, so left as they were shown they stay absent.
	if text(d.spec["models"]) == posted.Get("models"+shownSuffix) {
		delete(d.spec, "models")
	}
	return d
}

// JSON gives the spec as it stands. It is fit to check once nothing is lacking and there are no
// problems.
func (d *Draft) JSON() []byte { return []byte(marshal(finished(d.spec))) }

// stepCode matches a step's name in a spec, which a message gives after its label.
var stepCode = regexp.MustCompile(`” \([A-Za-z]+\)`)

// AddError puts an error beside its field. It reports false for one that is not for the user.
func (d *Draft) AddError(err error) bool {
	problem, ok := fault.As(err)
	if ok {
		// One control serves a parameter, whether it is fixed or in the grid.
		field := strings.Replace(problem.Field, ".grid.", ".params.", 1)
		d.problems = append(d.problems, &fault.Error{Code: problem.Code, Field: field, Message: stepCode.ReplaceAllString(problem.Message, "”")})
	}
	return ok
}

// Problems lists the messages of everything that has been found wrong.
func (d *Draft) Problems() []string {
	messages := make([]string, len(d.problems))
	for i, problem := range d.problems {
		messages[i] = problem.Message
	}
	return messages
}

// ProblemAt gives the message about exactly this path.
func (d *Draft) ProblemAt(path string) string {
	return d.problemWhere(func(field string) bool { return field == path })
}

// problemIn gives the message about this path or anything beneath it.
func (d *Draft) problemIn(path string) string {
	return d.problemWhere(func(field string) bool { return within(field, path) })
}

func (d *Draft) problemWhere(matches func(field string) bool) string {
	for _, problem := range d.problems {
		if matches(problem.Field) {
			return problem.Message
		}
	}
	return ""
}

// reader is a posted form, and the problems met while reading it.
type reader struct {
	posted   url.Values
	problems []*fault.Error
}

func (in *reader) fail(path, format string, args ...any) {
	problem, _ := fault.As(fault.Fieldf(path, format, args...))
	in.problems = append(in.problems, problem)
}
