// Package shaping is a dataset's Shape tab: a list of steps, a form for the one that is open, and a preview.
//
// The tab keeps nothing on the server. Its form carries the finished steps as JSON and the open step as
// ordinary controls, and is drawn again after each change.
//
// It is the application's wiring, not an API: its names may change in any release.
package shaping

import (
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// Draft is a list of steps that is being written.
type Draft struct {
	db.Steps
	open *editor // nil if no step is open
}

// editor is the controls of the open step.
type editor struct {
	index int
	// listed is set once the step is complete, and so is at index in the list.
	listed bool
	kind   *kind
	values url.Values
	// lacking says what must still be chosen, or is empty.
	lacking string

	before *table.Table // the table that the step is given
	others []db.Dataset
	// theirs is the columns of the other table that is chosen.
	theirs []string
}

// NewDraft starts from a version's steps, or from the JSON that an address carries.
func NewDraft(version db.Version, inAddress string) (*Draft, error) {
	d := &Draft{}
	if inAddress != "" {
		if json.Unmarshal([]byte(inAddress), &d.Steps) != nil {
			return nil, fault.Invalidf("The steps in this address cannot be read. Open the Shape tab from its dataset instead.")
		}
	} else if version.Shape != nil {
		d.Steps = version.Shape.Steps
	}
	return d, nil
}

// ReadDraft rebuilds the draft that a browser posted.
func ReadDraft(posted url.Values) (*Draft, error) {
	d, err := NewDraft(db.Version{}, posted.Get("steps"))
	if err != nil {
		return nil, err
	}
	index, err := strconv.Atoi(posted.Get("open"))
	listed := posted.Get("listed") == "true"
	if k := kindOf(shape.Kind(posted.Get("kind"))); err == nil && k != nil && index >= 0 && (index < d.Len() || index == d.Len() && !listed) {
		d.open = &editor{index: index, listed: listed, kind: k, values: maps.Clone(posted)}
	}
	return d, nil
}

// Len is the number of finished steps.
func (d *Draft) Len() int { return len(d.Steps.Steps) }

// JSON gives the finished steps.
func (d *Draft) JSON() string {
	steps := d.Steps
	steps.With = maps.Clone(steps.With)
	maps.DeleteFunc(steps.With, func(name string, _ int64) bool {
		return !slices.ContainsFunc(steps.Steps, func(s shape.Step) bool { return s.Table == name })
	})
	steps.Steps = append([]shape.Step{}, steps.Steps...)
	text, _ := json.Marshal(steps) // steps hold only text
	return string(text)
}

// First gives the first n steps.
func (d *Draft) First(n int) db.Steps { return db.Steps{Steps: d.Steps.Steps[:n], With: d.With} }

// Open gives the number of steps before the open one, and false if none is open.
func (d *Draft) Open() (before int, is bool) {
	if d.open == nil {
		return 0, false
	}
	return d.open.index, true
}

// Previewed is the number of steps whose result is to be shown: all, or those up to the open one.
func (d *Draft) Previewed() int {
	switch {
	case d.open == nil:
		return d.Len()
	case d.open.listed && d.open.lacking == "":
		return d.open.index + 1
	}
	return d.open.index
}

// OtherID gives the dataset that the open step joins or appends, or 0.
func (d *Draft) OtherID() int64 {
	id, _ := strconv.ParseInt(d.open.values.Get("other"), 10, 64)
	return id
}

// Lacking says what the open step still needs, or is empty.
func (d *Draft) Lacking() string {
	if d.open == nil {
		return ""
	}
	return d.open.lacking
}

// Settle reads the open step's controls, given the table that it works on, the datasets that it may read and
// the columns of the one that it does. If the step is complete it takes its place in the list.
func (d *Draft) Settle(before *table.Table, others []db.Dataset, theirs []string) {
	e := d.open
	e.before, e.others, e.theirs = before, others, theirs
	step := shape.Step{Kind: e.kind.Kind}
	if e.lacking = e.kind.read(e, &step); e.lacking != "" {
		return
	}
	if i := slices.IndexFunc(others, func(other db.Dataset) bool { return other.ID == d.OtherID() }); i >= 0 {
		step.Table = d.nameFor(others[i])
	}
	if step.Check() != nil {
		e.lacking = "Fill in the rest of this step."
		return
	}
	if e.listed {
		d.Steps.Steps[e.index] = step
	} else {
		d.Steps.Steps, e.listed = slices.Insert(d.Steps.Steps, e.index, step), true
	}
}

// nameFor gives the name by which steps know another dataset. Two datasets may share their own.
func (d *Draft) nameFor(other db.Dataset) string {
	name := other.Name
	if id, taken := d.With[name]; taken && id != other.ID {
		name += " " + strconv.FormatInt(other.ID, 10)
	}
	if d.With == nil {
		d.With = map[string]int64{}
	}
	d.With[name] = other.ID
	return name
}

// Act does what a button asked for. An action that no longer fits the draft does nothing. It reports whether
// the open step must be settled again.
func (d *Draft) Act(action string) (unsettled bool) {
	verb, object, _ := strings.Cut(action, " ")
	i, err := strconv.Atoi(object)
	if err != nil || i < 0 || i >= d.Len() {
		i = -1
	}
	steps := d.Steps.Steps
	switch {
	case verb == "add" && kindOf(shape.Kind(object)) != nil:
		d.open = &editor{index: d.Len(), kind: kindOf(shape.Kind(object)), values: url.Values{}}
	case verb == "edit" && i >= 0:
		d.open = &editor{index: i, listed: true, kind: kindOf(steps[i].Kind), values: url.Values{}}
		d.open.kind.fill(steps[i], d.open.values)
		if steps[i].Table != "" {
			d.open.values.Set("other", strconv.FormatInt(d.With[steps[i].Table], 10))
		}
	case verb == "set" && d.open != nil:
		changes, _ := url.ParseQuery(object) // what does not parse changes nothing
		maps.Copy(d.open.values, changes)
	case verb == "close":
		d.open = nil
	case verb == "remove" && i >= 0:
		d.Steps.Steps, d.open = slices.Delete(steps, i, i+1), nil
	case verb == "raise" && i >= 1:
		steps[i-1], steps[i] = steps[i], steps[i-1]
		d.open = nil
	default:
		return false
	}
	return d.open != nil
}

// setting gives the action that changes some controls of the open step.
func setting(changes url.Values) string { return "set " + changes.Encode() }

func (e *editor) get(name string) string { return strings.TrimSpace(e.values.Get(name)) }

// at gives one of the controls that share a name, a row each.
func (e *editor) at(name string, row int) string {
	if row < len(e.values[name]) {
		return e.values[name][row]
	}
	return ""
}

// rows drops the rows of some controls whose first is blank, and counts the rest. A form shows one more,
// blank, so that there is always room for another.
func (e *editor) rows(names ...string) int {
	kept := url.Values{}
	for row, first := range e.values[names[0]] {
		for _, name := range names {
			if first != "" {
				kept.Add(name, e.at(name, row))
			}
		}
	}
	for _, name := range names {
		e.values[name] = kept[name]
	}
	return len(kept[names[0]])
}

// lines reads a box with one entry on each line.
func (e *editor) lines(name string) []string {
	var entries []string
	for line := range strings.Lines(e.values.Get(name)) {
		if line = strings.TrimSpace(line); line != "" {
			entries = append(entries, line)
		}
	}
	return entries
}

// column gives a column of the table that the step is given, or nil.
func (e *editor) column(name string) *table.Column {
	c, _ := e.before.Column(name) // the step itself reports one that is gone
	return c
}

func unless(holds bool, lacking string) string {
	if holds {
		return ""
	}
	return lacking
}
