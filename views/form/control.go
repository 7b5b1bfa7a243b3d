package form

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/views"
)

// control reads and shows one value of a spec.
type control interface {
	// read gives the value that was posted under a path, or nil.
	read(in *reader, path string) any
	show(at place, value any) templ.Component
}

// field is one option of a spec, as its tags describe it.
type field struct {
	key, label, help string
	// fallback is what an empty control means.
	fallback string
	// when holds the conditions under which the field applies.
	when    string
	control control
}

// place is a field at its path in a draft.
type place struct {
	field
	draft *Draft
	path  string
}

func (at place) under(f field) place { return place{f, at.draft, child(at.path, f.key)} }

func (at place) render(value any) templ.Component { return at.control.show(at, value) }

// box describes the place to the components of package views.
func (at place) box(value string) views.Field {
	return views.Field{Name: at.path, Label: at.label, Help: at.help, Value: value, Error: at.draft.problemIn(at.path)}
}

func fieldFor(f reflect.StructField) (field, bool) {
	key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	if !f.IsExported() || key == "-" || key == "" || key == "kind" {
		return field{}, false
	}
	c := purposeMade(key, f.Type)
	if c == nil {
		c = controlFor(f.Type, f.Tag)
	}
	label := cmp.Or(f.Tag.Get("label"), capital(strings.ReplaceAll(key, "_", " ")))
	fallback := f.Tag.Get("default")
	if f.Type.Kind() == reflect.Bool {
		fallback = "false"
	}
	return field{key: key, label: label, help: f.Tag.Get("doc"), fallback: fallback, when: f.Tag.Get("when"), control: c}, true
}

// controlFor chooses a control by type. What has no better one is typed as JSON.
func controlFor(t reflect.Type, tag reflect.StructTag) control {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	enum, column := tag.Get("enum"), tag.Get("column")
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[[]shape.Step]():
		return shapingSteps{}
	case kind == reflect.Bool:
		return yesNo{}
	case isNumber(t):
		return number{}
	case kind == reflect.String && enum != "":
		return choice{words: strings.Split(enum, ","), labels: tag.Get("labels")}
	case kind == reflect.String && column != "":
		return columnChoice{column}
	case kind == reflect.String:
		return line{}
	case kind == reflect.Struct && len(groupFor(t).fields) > 0:
		return groupFor(t)
	case kind == reflect.Map:
		return entries{value: controlFor(t.Elem(), "")}
	case kind == reflect.Slice && t != reflect.TypeFor[json.RawMessage]():
		return listFor(controlFor(t.Elem(), tag))
	}
	return rawJSON{}
}

func listFor(each control) control {
	switch c := each.(type) {
	case number:
		return numbers{}
	case choice:
		return choices(c)
	case columnChoice:
		return columnChoices(c)
	case line:
		return lines{}
	case group:
		return groups{c}
	}
	return rawJSON{}
}

func isNumber(t reflect.Type) bool {
	zero := reflect.Zero(t)
	return zero.CanInt() || zero.CanUint() || zero.CanFloat()
}

func capital(words string) string {
	if words == "" {
		return ""
	}
	return strings.ToUpper(words[:1]) + words[1:]
}
