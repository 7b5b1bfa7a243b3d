// Package panel holds what the tabs of every kind of result are made from: the view that is asked
// for, and tables, pickers and notices to set among the charts.
//
// It is the application's wiring, not an API: its names may change in any release.
package panel

import (
	"context"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views"
)

// Tab is one view of a result.
type Tab struct {
	// Path is the last segment of its address.
	Path, Label string
	// Blocks is called only for the tab that is shown.
	Blocks func() Blocks
}

// Blocks is charts, tables and notices, which flow into columns. Any may be nil.
type Blocks []templ.Component

// View is a result and the circumstances in which it is shown.
type View struct {
	Result analysis.Result
	// Run is nil in a report and behind a share link, where nothing can be done, only read.
	Run *db.Run
	// Path and Query are the tab's address. A report has none, and so shows each default choice.
	Path  string
	Query url.Values
	// Guest is the holder of a share link, who must see nothing that stands for one row of the data.
	Guest bool
	// Fixed is the choices in Query that the sender of a link made. They get no control.
	Fixed url.Values
	// Printing is set while a report is made.
	Printing *Printing
}

// Pick reads a choice from the address, the first option being the default. It also gives the
// control that changes it, which is nil where there is no choice to make.
func (v View) Pick(name, label string, options []views.Option) (chosen int, control templ.Component) {
	chosen = max(0, slices.IndexFunc(options, func(o views.Option) bool { return o.Value == v.Query.Get(name) }))
	if len(options) > 1 && v.Printing != nil {
		return chosen, printedPick(label, options, chosen)
	}
	if len(options) < 2 || v.Path == "" || v.Fixed.Has(name) {
		return chosen, nil
	}
	return chosen, picker(v, name, label, options, chosen)
}

// With is the tab's address with one parameter changed.
func (v View) With(name, value string) string {
	query := url.Values{}
	maps.Copy(query, v.Query)
	query.Set(name, value)
	return v.Path + "?" + query.Encode()
}

// Label puts one of the result's terms into words: "urban: Y" for urbanY.
func (v View) Label(term string) string { return v.categories().Label(term) }

// Rule puts into words the variable that a tree's rule starts with, such as month(start).
func (v View) Rule(rule string) string {
	for _, c := range v.categories() {
		if levels, ours := strings.CutPrefix(rule, c.Name+" is "); ours && strings.HasPrefix(c.Name, "is.na(") {
			return v.Label(c.Name) + ": " + strings.NewReplacer("TRUE", "yes", "FALSE", "no").Replace(levels)
		} else if ours {
			return v.Label(c.Name) + " is " + levels
		}
	}
	return rule
}

// TermCell names a coefficient among all of its model's. Under a level it says which other level it
// is measured from, unless every level has a term.
func (v View) TermCell(term string, all []string) Cell {
	cell := Text(v.Label(term))
	for _, c := range v.categories() {
		level, ours := strings.CutPrefix(term, c.Name)
		if ours && slices.Contains(c.Levels, level) && !slices.Contains(all, c.Name+c.Levels[0]) && strings.HasSuffix(cell.Text, ": "+level) {
			cell.Detail = "against " + c.Levels[0]
		}
	}
	return cell
}

func (v View) categories() analysis.Categories {
	if v.Result == nil { // a comparison
		return nil
	}
	return v.Result.Shared().Categories
}

// Options makes options whose values are their labels.
func Options(labels []string) []views.Option {
	options := make([]views.Option, len(labels))
	for i, label := range labels {
		options[i] = views.Option{Value: label, Label: label}
	}
	return options
}

// Start is the address of the form for a new run on this run's data, filled in from a spec. It is
// empty where the data is out of reach.
func (v View) Start(kind string, spec any) string {
	text, err := json.Marshal(spec)
	if v.Run == nil || v.Run.DatasetID == 0 || err != nil {
		return ""
	}
	id := func(n int64) string { return strconv.FormatInt(n, 10) }
	query := url.Values{"spec": {string(text)}, "version": {id(v.Run.VersionID)}, "from": {id(v.Run.ID)}}
	return "/datasets/" + id(v.Run.DatasetID) + "/new/" + kind + "?" + query.Encode()
}

func mayStart(ctx context.Context, action views.Link) bool {
	return action.Path != "" && db.UserFrom(ctx).CanCreate()
}
