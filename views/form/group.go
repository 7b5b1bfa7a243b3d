package form

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/views"
)

// group is a struct: a control for each field.
type group struct{ fields []field }

func groupFor(t reflect.Type) group {
	// A struct's own fields come before those that it shares with others by embedding.
	all := reflect.VisibleFields(t)
	slices.SortStableFunc(all, func(a, b reflect.StructField) int { return len(a.Index) - len(b.Index) })
	var g group
	for _, f := range all {
		if described, ok := fieldFor(f); ok {
			g.fields = append(g.fields, described)
		}
	}
	return g
}

// find gives the field at a dotted path.
func (g group) find(path string) (field, bool) {
	key, rest, deeper := strings.Cut(path, ".")
	i := slices.IndexFunc(g.fields, func(f field) bool { return f.key == key })
	if i < 0 {
		return field{}, false
	}
	if !deeper {
		return g.fields[i], true
	}
	inner, _ := g.fields[i].control.(group)
	return inner.find(rest)
}

func (g group) without(keys ...string) group {
	return group{slices.DeleteFunc(slices.Clone(g.fields), func(f field) bool { return slices.Contains(keys, f.key) })}
}

func (g group) read(in *reader, path string) any {
	fields := object{}
	for _, f := range g.fields {
		put(fields, f.key, f.control.read(in, child(path, f.key)))
	}
	return some(fields)
}

func (g group) show(at place, value any) templ.Component { return groupBox(at, g, value) }

// places gives the fields to show: not those shown elsewhere, nor empty ones that do not apply.
func (g group) places(at place, value any) []place {
	var places []place
	for _, f := range g.fields {
		inner := at.under(f)
		inUse := objectOf(value)[f.key] != nil || at.draft.problemIn(inner.path) != ""
		if !at.draft.shownElsewhere(inner.path) && (inUse || inner.applies()) {
			places = append(places, inner)
		}
	}
	return places
}

// optional is a struct that asks for something by being there, even when it is empty.
type optional struct{ group }

func (o optional) read(in *reader, path string) any {
	if !in.posted.Has(path) {
		return nil
	}
	return merge(o.group.read(in, path), object{})
}

func (o optional) show(at place, value any) templ.Component { return optionalBox(at, o.group, value) }

// groups is a list of structs that grows and shrinks by buttons.
type groups struct{ each group }

func (g groups) read(in *reader, path string) any {
	var list []any
	for i := 0; in.posted.Has(item(path, i)); i++ {
		list = append(list, merge(g.each.read(in, item(path, i)), object{}))
	}
	return some(list)
}

func (g groups) show(at place, value any) templ.Component {
	return groupList(at, g.each, listOf(value))
}

// entries is a map. Naming a new key adds an entry.
type entries struct {
	value control
	// byColumn is set where the keys are columns.
	byColumn bool
}

func (e entries) read(in *reader, path string) any {
	fields := object{}
	if key := in.posted.Get(path + "[new]"); key != "" {
		fields[key] = blank{}
	}
	for _, key := range in.posted[path] {
		fields[key] = blank{}
		put(fields, key, e.value.read(in, entryPath(path, key)))
	}
	return some(fields)
}

// entryPath hides the dots in a key, so that no two controls can come to share a name.
func entryPath(path, key string) string {
	return child(path, strings.NewReplacer("%", "%25", ".", "%2E", " ", "%20", "\n", "%0A").Replace(key))
}

func (e entries) show(at place, value any) templ.Component {
	return entryList(at, e, slices.Sorted(maps.Keys(objectOf(value))), objectOf(value))
}

func (e entries) at(list place, key string) place {
	return place{field{label: key, control: e.value}, list.draft, entryPath(list.path, key)}
}

func (e entries) adder(at place) templ.Component {
	box := views.Field{Name: at.path + "[new]", Label: "Add a name", Attrs: templ.Attributes{"data-transient": true}}
	if !e.byColumn {
		return views.Input(box)
	}
	box.Label = "Add a column"
	return picker(box, "Choose…", columnChoice{}.options(at.draft))
}
