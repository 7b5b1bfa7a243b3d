package form

import (
	"encoding/json"
	"slices"
	"strings"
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

// ApplyPatch applies a merge patch, as a remedy has. Anything else does nothing.
func (d *Draft) ApplyPatch(patch json.RawMessage) {
	if changes, err := parse(patch); err == nil && objectOf(changes) != nil {
		merge(merge(d.spec, changes), object{"kind": d.Kind.Name})
	}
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
		d.ApplyPatch(e.Patch)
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
