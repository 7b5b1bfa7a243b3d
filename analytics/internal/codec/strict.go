package codec

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

// This file decodes JSON that people wrote. A misspelt field is an error that suggests the nearest known
// one, and every error says where it is.

// DecodeStrict fills target, a pointer, from data that is [Valid].
func DecodeStrict(data []byte, target any) error {
	if err := walk(data, reflect.TypeOf(target), ""); err != nil {
		return err
	}
	if err := json.Unmarshal(data, target); err != nil {
		return fault.Invalidf("The spec cannot be read: %v.", err)
	}
	return nil
}

// ValidJSON refuses what is not JSON, by line and column.
func ValidJSON(data []byte) error {
	var raw json.RawMessage
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, &raw)); ok {
		before := data[:min(int(syntax.Offset), len(data))]
		return fault.Invalidf("The spec is not valid JSON at line %d, column %d: %v. Check the quotes, commas and brackets there.",
			1+bytes.Count(before, []byte("\n")), len(before)-1-bytes.LastIndexByte(before, '\n'), syntax)
	}
	return nil
}

// JSONDepth is how deeply the lists and objects of some JSON nest. The JSON need not be valid.
func JSONDepth(data []byte) (deepest int) {
	depth, inText := 0, false
	for i := 0; i < len(data); i++ {
		switch b := data[i]; {
		case b == '"':
			inText = !inText
		case inText && b == '\\':
			i++
		case inText:
		case b == '[', b == '{':
			depth++
			deepest = max(deepest, depth)
		case b == ']', b == '}':
			depth--
		}
	}
	return deepest
}

// walk checks data against a type, so that an error can carry its exact path.
func walk(data json.RawMessage, t reflect.Type, path string) error {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if !reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]()) {
		switch t.Kind() {
		case reflect.Struct, reflect.Map:
			return walkObject(data, t, path)
		case reflect.Slice:
			return walkList(data, t, path)
		}
	}
	err := json.Unmarshal(data, reflect.New(t).Interface())
	if _, forUser := fault.As(err); err == nil || forUser {
		return fault.InField(path, err)
	}
	return mismatch(data, t, path)
}

func walkList(data json.RawMessage, t reflect.Type, path string) error {
	var items []json.RawMessage
	if json.Unmarshal(data, &items) != nil {
		return mismatch(data, t, path)
	}
	for i, item := range items {
		if err := walk(item, t.Elem(), fmt.Sprintf("%s[%d]", path, i)); err != nil {
			return err
		}
	}
	return nil
}

func walkObject(data json.RawMessage, t reflect.Type, path string) error {
	var members map[string]json.RawMessage
	if json.Unmarshal(data, &members) != nil {
		return mismatch(data, t, path)
	}
	fields := fieldsOf(t)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		inner := strings.TrimPrefix(path+"."+name, ".")
		member, known := fields[name]
		if t.Kind() == reflect.Map {
			member, known = t.Elem(), true
		}
		if !known {
			names := slices.Sorted(maps.Keys(fields))
			hint := fault.Suggest(name, names)
			if hint == "" {
				hint = " The fields there are " + strings.Join(names, ", ") + "."
			}
			return fault.Fieldf(inner, "The spec has an unknown field %q.%s", inner, hint)
		}
		if err := walk(members[name], member, inner); err != nil {
			return err
		}
	}
	return nil
}

func fieldsOf(t reflect.Type) map[string]reflect.Type {
	fields := map[string]reflect.Type{}
	if t.Kind() != reflect.Struct {
		return fields
	}
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			fields[name] = field.Type
		}
	}
	return fields
}

func mismatch(data json.RawMessage, t reflect.Type, path string) error {
	want := "an object in { }"
	switch t.Kind() {
	case reflect.Slice, reflect.Array:
		want = "a list in [ ]"
	case reflect.String:
		want = "text in quotes"
	case reflect.Bool:
		want = "true or false"
	case reflect.Float64:
		want = "a number"
	case reflect.Int, reflect.Int64:
		want = "a whole number"
	case reflect.Uint64:
		want = "a whole number, 0 or more"
	}
	subject := "The spec"
	if path != "" {
		subject = fmt.Sprintf("The spec's %q", path)
	}
	return fault.Fieldf(path, "%s must be %s, not %.40s.", subject, want, data)
}
