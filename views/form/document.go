package form

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// A draft holds its spec as a JSON tree and not as the kind's struct, because it must keep what
// does not parse yet. In that tree nil means absent, and these two stand for what nil cannot.
type (
	object = map[string]any
	// null is JSON's null.
	null struct{}
	// blank is an entry that has been added to the form but not filled in.
	blank struct{}
)

func parse(data []byte) (any, error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var tree any
	if err := decoder.Decode(&tree); err != nil {
		return nil, fmt.Errorf("read JSON: %w", err)
	}
	if decoder.More() {
		return nil, fmt.Errorf("read JSON: text follows the value")
	}
	return markNulls(tree), nil
}

func markNulls(tree any) any {
	switch node := tree.(type) {
	case nil:
		return null{}
	case object:
		for key, child := range node {
			node[key] = markNulls(child)
		}
	case []any:
		for i, child := range node {
			node[i] = markNulls(child)
		}
	}
	return tree
}

// finished copies a tree without its blanks, ready to be marshalled.
func finished(tree any) any {
	switch node := tree.(type) {
	case null:
		return nil
	case object:
		out := object{}
		for key, child := range node {
			if child != (blank{}) {
				out[key] = finished(child)
			}
		}
		return out
	case []any:
		out := make([]any, len(node))
		for i, child := range node {
			out[i] = finished(child)
		}
		return out
	}
	return tree
}

func marshal(value any) string {
	data, _ := json.Marshal(value) // trees and edits hold only what JSON can
	return string(data)
}

// text gives a value as it is shown in a box.
func text(value any) string {
	switch v := value.(type) {
	case nil, null, blank:
		return ""
	case string:
		return v
	}
	return marshal(finished(value))
}

// texts gives a list's items, or a lone value as a list of one.
func texts(value any) []string {
	var out []string
	for _, item := range listOf(value) {
		out = append(out, text(item))
	}
	return out
}

func listOf(value any) []any {
	if list, ok := value.([]any); ok || value == nil {
		return list
	}
	return []any{value}
}

func objectOf(value any) object {
	fields, _ := value.(object)
	return fields
}

// put sets a key, unless the value is absent.
func put(fields object, key string, value any) {
	if value != nil {
		fields[key] = value
	}
}

// some turns an empty collection into an absent one.
func some[T object | []any](collection T) any {
	if len(collection) == 0 {
		return nil
	}
	return collection
}

// lookup follows a path such as "models[0].params".
func lookup(tree any, path string) any {
	for _, step := range strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune(".[]", r) }) {
		list, isList := tree.([]any)
		if i, err := strconv.Atoi(step); isList && err == nil && i >= 0 && i < len(list) {
			tree = list[i]
		} else {
			tree = objectOf(tree)[step]
		}
	}
	return tree
}

// merge applies a JSON merge patch (RFC 7396), changing target.
func merge(target, patch any) any {
	changes, ok := patch.(object)
	if !ok {
		return patch
	}
	fields := objectOf(target)
	if fields == nil {
		fields = object{}
	}
	for key, change := range changes {
		if change == (null{}) {
			delete(fields, key)
		} else {
			fields[key] = merge(fields[key], change)
		}
	}
	return fields
}

func child(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

func item(path string, i int) string { return path + "[" + strconv.Itoa(i) + "]" }

// within reports whether path is outer itself or lies beneath it.
func within(path, outer string) bool {
	rest, ok := strings.CutPrefix(path, outer)
	return ok && (rest == "" || rest[0] == '.' || rest[0] == '[')
}
