package form

import (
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
	case key == "monotone" && t.Kind() == reflect.Map:
		return entries{value: choice{words: []string{"up", "down"}, labels: "up=Only up, as it rises|down=Only down, as it rises"}, byColumn: true}
	case key == "positive":
		return eventChoice{}
	case key == treatedField:
		return treatedChoice{}
	case key == "outcome_learner" || key == "treatment_learner":
		return learnerChoice{ofOutcome: key == "outcome_learner"}
	case key == "value" && t.Kind() == reflect.String:
		return level{of: func(d *Draft, path string) *table.ColumnProfile {
			return d.column(text(lookup(d.spec, strings.TrimSuffix(path, "value")+"column")))
		}}
	}
	return nil
}

// withEvent is the column of which "positive" names a level.
func (d *Draft) withEvent() *table.ColumnProfile {
	if d.layout.EventColumn != "" {
		return d.column(text(d.spec[d.layout.EventColumn]))
	}
	return d.outcome()
}

// applies reports whether the field at a place means anything, given the rest of the draft.
func (at place) applies() bool {
	d := at.draft
	switch at.path {
	case "positive":
		if d.layout.EventColumn != "" || d.layout.Call != "" {
			outcome := d.withEvent()
			return outcome != nil && (outcome.Distinct == 2 || d.typeOf(*outcome) == table.Category)
		}
		return d.task() == learn.Binary || (d.outcome() == nil && d.parts()[0] != "")
	case "models", "scale":
		return d.parts()[0] != ""
	case "scale.min", "scale.max", "scale.steps":
		return !d.worded()
	}
	for condition := range strings.FieldsSeq(at.when) {
		if !at.meets(condition) {
			return false
		}
	}
	return true
}

// taskWords is how a when tag names the tasks.
var taskWords = map[learn.Task]string{learn.Regression: "regression", learn.Binary: "binary", learn.Multiclass: "multiclass"}

// meets evaluates one condition of a when tag, such as "method=cv,boot" or "method!=none".
func (at place) meets(condition string) bool {
	key, values, _ := strings.Cut(condition, "=")
	key, negated := strings.CutSuffix(key, "!")
	value := text(lookup(at.draft.spec, strings.TrimSuffix(at.path, at.key)+key))
	if key == "$task" {
		value = taskWords[at.draft.task()]
	}
	return slices.Contains(strings.Split(values, ","), value) != negated
}

// shownElsewhere reports whether a field has its place above Advanced.
func (d *Draft) shownElsewhere(path string) bool {
	return (path == "formula" && d.hasFormula()) || (path == "fixed" && d.layout.Grouped) ||
		path == shapeField || slices.Contains(d.layout.Beside, path) || slices.Contains(d.layout.Below, path)
}

func (d *Draft) hasFormula() bool {
	return d.layout.Outcome != "" && d.layout.OptionalOutcome == "" || d.layout.Predictors != ""
}

// TakesGroups reports whether the kind can use a second table.
func (d *Draft) TakesGroups() bool { return d.layout.Grouped }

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
	if d.layout.Outcome != "" && d.layout.OptionalOutcome == "" && d.leftTerms()[0] == "" {
		return outcomeRole, "Choose the " + strings.ToLower(d.layout.Outcome) + "."
	}
	if d.lacksSecond() {
		return secondRole, "Choose the " + strings.ToLower(d.layout.Second) + "."
	}
	if d.layout.Grouped && !d.handWritten() && d.parts()[groupPart] == "" {
		return groupRole, "Choose the column that names the groups."
	}
	if d.lacksTreated() {
		return treatedField, "Choose the treated group: the labels do not say which it is."
	}
	for _, path := range d.layout.Required {
		if f, ok := d.root.find(path); ok && lookup(d.spec, path) == nil {
			return path, "Fill in “" + f.label + "”."
		}
	}
	if d.layout.Prompt != "" && !slices.ContainsFunc(d.layout.AnyOf, d.asksFor) {
		return d.layout.AnyOf[0], d.layout.Prompt
	}
	return "", ""
}

// asksFor reports whether a field is set. A formula that only names the outcome asks for nothing.
func (d *Draft) asksFor(path string) bool {
	return lookup(d.spec, path) != nil && (path != "formula" || d.parts()[1] != ".")
}
