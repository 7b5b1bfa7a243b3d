package form

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

// layout says what a kind's form asks first. Every other field goes under Advanced.
type layout struct {
	// outcome labels the formula's left side. A kind without a formula has none.
	outcome string
	// grouped formulas have a varying part, an upper part and a group.
	grouped bool
	roles   []role
	// beside and below are the paths of the fields shown beside the outcome and below the formula.
	beside, below []string
	// required is the fields without which there is nothing to check.
	required []string
	// idle is said while none of the fields in anyOf is set.
	anyOf []string
	idle  string
	// unused is the common fields that mean nothing to the kind.
	unused   []string
	defaults object
}

func layoutOf(kind string) layout {
	predictors := func(label, help string) []role {
		return []role{{name: "role.predictors", label: label, help: help, field: "formula", part: 1}}
	}
	usual := layout{
		outcome: "Column to predict", beside: []string{"positive"},
		roles: predictors("Columns to predict it from", "Untick any that would not be known at the time of a real prediction."),
	}
	switch kind {
	case "train":
		usual.below = []string{"models"}
	case "ensemble":
		usual.below, usual.defaults = []string{"learners", "time_limit"}, object{"time_limit": json.Number("60")}
	case "select":
		usual.roles = predictors("Columns to choose among", "The search looks for the few of these that are enough.")
		usual.below = []string{"search.method"}
	case "evaluate":
		return layout{beside: []string{"outcome", "positive"}, below: []string{"scores"}, required: []string{"outcome", "scores"}, unused: []string{"formula"}}
	case "prepare":
		return layout{
			below: []string{"preprocess", "columns_kept", "partition", "folds"},
			anyOf: []string{"preprocess", "formula", "partition", "folds", "sampling", "dissimilar"}, idle: "Tick at least one step, or a way to split the rows.",
		}
	case "dbr":
		return layout{
			outcome: "Rating or score to explain", beside: []string{"weights"}, below: []string{"scale"},
			roles: predictors("Columns that may explain it", ""),
		}
	case "match":
		return layout{
			outcome: "Column that says who was treated", beside: []string{"treated", "outcome", "positive"}, unused: []string{"weights"},
			roles: predictors("Columns on which the groups should be alike", "Tick only what was settled before the treatment."),
		}
	case "hbglm":
		return layout{outcome: "Column to explain", grouped: true, beside: []string{"family", "positive"}, roles: []role{
			{name: "role.varying", label: "Effects that may differ between groups", help: "Each group always gets a level of its own.", field: "formula", part: 1},
			{name: "role.fixed", label: "Effects that are the same in every group", field: "fixed", part: 1},
			{name: "role.upper", label: "Columns that describe whole groups", help: "Optional. Each must have one value for each group.", field: "formula", part: 2, upper: true},
		}}
	}
	return usual
}

// purposeMade gives the control for a field that its type alone would serve badly, or nil.
func purposeMade(key string, t reflect.Type) control {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch {
	case t == reflect.TypeFor[[]prep.Step]():
		return steps{}
	case t == reflect.TypeFor[[]train.ModelSpec]():
		return models{modelFor(t.Elem())}
	case t == reflect.TypeFor[train.ModelSpec]():
		return modelFor(t)
	case (key == "partition" || key == "folds" || key == "dissimilar") && t.Kind() == reflect.Struct:
		return optional{groupFor(t)}
	case t == reflect.TypeFor[dbr.Scale]():
		return suggested{groupFor(t), (*Draft).proposedScale}
	case key == "learners" && t.Kind() == reflect.Slice:
		return suggested{searchLearners{}, defaultLearners}
	case t == reflect.TypeFor[map[string]learn.Grid]():
		return searchGrids{}
	case key == "metric" && t.Kind() == reflect.String:
		return metricChoice{}
	case t == reflect.TypeFor[train.Bounds]():
		return bounds{}
	case (key == "columns" || key == "context") && t.Kind() == reflect.Map:
		return entries{value: controlFor(t.Elem(), ""), byColumn: true}
	case key == "positive":
		return level{of: func(d *Draft, _ string) *table.ColumnProfile { return d.withEvent() }}
	case key == "treated":
		return level{of: func(d *Draft, _ string) *table.ColumnProfile { return d.outcome() }}
	case key == "value" && t.Kind() == reflect.String:
		return level{of: func(d *Draft, path string) *table.ColumnProfile {
			return d.column(text(lookup(d.spec, strings.TrimSuffix(path, "value")+"column")))
		}}
	}
	return nil
}

// methodsUsing lists, for a field that only some methods use, those methods. The empty one is
// the default. A field that is not listed always shows.
var methodsUsing = map[string][]string{
	"resampling.number":          {"", "cv", "repeatedcv", "boot", "boot632", "LGOCV", "adaptive_cv", "adaptive_boot", "adaptive_LGOCV"},
	"resampling.repeats":         {"repeatedcv", "adaptive_cv"},
	"resampling.p":               {"LGOCV", "adaptive_LGOCV"},
	"resampling.column":          {"column"},
	"resampling.initial_window":  {"timeslice"},
	"resampling.horizon":         {"timeslice"},
	"resampling.fixed_window":    {"timeslice"},
	"resampling.skip":            {"timeslice"},
	"resampling.adaptive":        {"adaptive_cv", "adaptive_boot", "adaptive_LGOCV"},
	"resampling.copies_together": {"", "cv", "repeatedcv", "boot", "boot632", "LGOCV", "LOOCV", "adaptive_cv", "adaptive_boot", "adaptive_LGOCV"},
	"search.selection":           {"", "rfe", "genetic", "annealing"},
	"search.take":                {"", "rfe", "genetic", "annealing"},
	"search.sizes":               {"", "rfe"},
	"search.rerank":              {"", "rfe"},
	"search.threshold":           {"filter"},
	"search.iterations":          {"genetic", "annealing"},
	"search.population":          {"genetic"},
	"search.crossover":           {"genetic"},
	"search.mutation":            {"genetic"},
	"search.elite":               {"genetic"},
	"search.parents":             {"genetic"},
	"search.crossover_operator":  {"genetic"},
	"search.correction":          {"filter"},
	"search.improve":             {"annealing"},
	"matching.column":            {"column"},
	"matching.distance":          {"", "nearest"},
	"matching.caliper":           {"", "nearest"},
	"matching.ratio":             {"", "nearest"},
	"matching.replace":           {"", "nearest"},
}

// overriddenBy gives, for a field, another that leaves it nothing to do.
var overriddenBy = map[string]string{"resampling.copies_together": "resampling.group", "search.selection": "search.take"}

// withEvent is the column of which "positive" names a level. In a match, that is not the formula's
// left side.
func (d *Draft) withEvent() *table.ColumnProfile {
	if d.Kind.Name == "match" {
		return d.column(text(d.spec["outcome"]))
	}
	return d.outcome()
}

// applies reports whether a field means anything, given the rest of the draft.
func (d *Draft) applies(path string) bool {
	switch path {
	case "positive":
		if d.Kind.Name == "match" {
			outcome := d.withEvent()
			return outcome != nil && (outcome.Distinct == 2 || d.typeOf(*outcome) == table.Category)
		}
		return d.task() == learn.Binary || (d.outcome() == nil && d.parts()[0] != "")
	case "models", "scale":
		return d.parts()[0] != ""
	case "prediction_bounds":
		return d.task() == learn.Regression
	case "tolerance", "search.tolerance":
		return lookup(d.spec, strings.TrimSuffix(path, "tolerance")+"selection") == "tolerance"
	case "scale.min", "scale.max", "scale.steps":
		return !d.worded()
	}
	if rival, has := overriddenBy[path]; has && lookup(d.spec, rival) != nil {
		return false
	}
	methods, limited := methodsUsing[path]
	parent, _, _ := strings.Cut(path, ".")
	return !limited || slices.Contains(methods, text(lookup(d.spec, parent+".method")))
}

// shownElsewhere reports whether a field has its place above Advanced.
func (d *Draft) shownElsewhere(path string) bool {
	return (path == "formula" && d.layout.outcome != "") || (path == "fixed" && d.layout.grouped) ||
		slices.Contains(d.layout.beside, path) || slices.Contains(d.layout.below, path)
}

// TakesGroups reports whether the kind can use a second table.
func (d *Draft) TakesGroups() bool { return d.layout.grouped }

// Lacking says what must be chosen before there is anything to check, or is empty.
func (d *Draft) Lacking() string {
	_, message := d.lacking()
	return message
}

// Require turns what is lacking into a problem beside its field, for someone who pressed Run.
func (d *Draft) Require() {
	if field, message := d.lacking(); message != "" {
		d.AddError(fault.Fieldf(field, "%s", message))
	}
}

func (d *Draft) lacking() (path, message string) {
	if d.layout.outcome != "" && d.parts()[0] == "" {
		return outcomeRole, "Choose the " + strings.ToLower(d.layout.outcome) + "."
	}
	if d.layout.grouped && !d.handWritten() && d.parts()[groupPart] == "" {
		return groupRole, "Choose the column that names the groups."
	}
	for _, path := range d.layout.required {
		if f, ok := d.root.find(path); ok && lookup(d.spec, path) == nil {
			return path, "Fill in “" + f.label + "”."
		}
	}
	if d.layout.idle != "" && !slices.ContainsFunc(d.layout.anyOf, func(path string) bool { return lookup(d.spec, path) != nil }) {
		return d.layout.anyOf[0], d.layout.idle
	}
	return "", ""
}
