package form

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
)

// edit is what a button in the form does to the draft. It travels as JSON.
type edit struct {
	// Patch is a merge patch on the whole spec.
	Patch json.RawMessage `json:"patch,omitempty"`
	// Path is a list that gains Append, or a list or object that loses the entry Remove.
	Path   string          `json:"path,omitempty"`
	Append json.RawMessage `json:"append,omitempty"`
	Remove any             `json:"remove,omitempty"`
}

// Patch gives the data-edit attribute of a button that applies a merge patch, as a remedy does.
func Patch(patch json.RawMessage) string { return marshal(edit{Patch: patch}) }

// setting gives the edit that sets the field at a dotted path. A nil value clears it.
func setting(path string, value any) string {
	return Patch(json.RawMessage(marshal(nested(path, finished(value)))))
}

func appending(path string, value any) string {
	return marshal(edit{Path: path, Append: json.RawMessage(marshal(value))})
}

func removing(path string, indexOrKey any) string {
	return marshal(edit{Path: path, Remove: indexOrKey})
}

func nested(path string, value any) any {
	for _, key := range slices.Backward(strings.Split(path, ".")) {
		value = object{key: value}
	}
	return value
}

// ApplyPatch applies a merge patch, as a remedy has. Anything else does nothing. A patch that names
// another kind starts that kind's form, and keeps only the column types and the seed.
func (d *Draft) ApplyPatch(patch json.RawMessage) {
	changes, err := parse(patch)
	if err != nil || objectOf(changes) == nil {
		return
	}
	if kind, ok := d.KindAfter(patch); ok {
		other := New(kind, d.data, "")
		put(other.spec, "columns", d.spec["columns"])
		put(other.spec, "seed", d.spec["seed"])
		*d = *other
	}
	merge(merge(d.spec, changes), object{"kind": d.Kind.Name})
}

// KindAfter gives the kind to which a patch turns the draft, and false if it stays as it is.
func (d *Draft) KindAfter(patch json.RawMessage) (analysis.Kind, bool) {
	changes, _ := parse(patch) // what is not JSON names no kind
	for _, kind := range analytics.Kinds() {
		if kind.Name != d.Kind.Name && kind.Name == text(objectOf(changes)["kind"]) {
			return kind, true
		}
	}
	return d.Kind, false
}

// apply makes edits in order. One that no longer fits the draft does nothing.
func (d *Draft) apply(edits []string) {
	var shortened []string
	for _, encoded := range edits {
		var e edit
		if json.Unmarshal([]byte(encoded), &e) != nil {
			continue
		}
		// What was typed stays in the draft, so the check finds its problems again, at paths
		// that the edit may have moved.
		d.problems = nil
		if _, other := d.KindAfter(e.Patch); !other { // another kind has another page
			d.ApplyPatch(e.Patch)
		}
		target := lookup(d.spec, e.Path)
		if value, err := parse(e.Append); err == nil {
			d.set(e.Path, append(listOf(target), value))
		}
		switch entry := e.Remove.(type) {
		case string:
			delete(objectOf(target), entry)
		case float64:
			// Every index is from the page as it was drawn, so the list closes up only at the end.
			if i, list := int(entry), listOf(target); i >= 0 && i < len(list) {
				list[i], shortened = blank{}, append(shortened, e.Path)
			}
		}
	}
	for _, path := range shortened {
		if list, ok := lookup(d.spec, path).([]any); ok {
			d.set(path, slices.DeleteFunc(list, func(entry any) bool { return entry == blank{} }))
		}
	}
}

// set replaces the value of the field at a path.
func (d *Draft) set(path string, value any) {
	if dot := strings.LastIndexByte(path, '.'); dot >= 0 {
		if parent := objectOf(lookup(d.spec, path[:dot])); parent != nil {
			parent[path[dot+1:]] = value
			return
		}
	}
	merge(d.spec, nested(path, value))
}
