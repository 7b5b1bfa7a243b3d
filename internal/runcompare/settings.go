package runcompare

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Setting is a field of the spec on which the runs do not all agree.
type Setting struct {
	Path   string   `json:"path"`
	Values []string `json:"values" doc:"One for each run, in the order given. It is empty where the run left the field out."`
}

// spec is a JSON object of any kind of run.
type spec map[string]json.RawMessage

func readSpec(text json.RawMessage) (s spec, err error) {
	if err := json.Unmarshal(text, &s); err != nil {
		return nil, fmt.Errorf("read a run's spec: %w", err)
	}
	return s, nil
}

func (s spec) text(name string) string { return plain(s[name]) }

// plain writes JSON for people: a string without its quotes, and a list without its brackets.
func plain(value json.RawMessage) string {
	var text string
	var list []json.RawMessage
	var compact bytes.Buffer
	switch {
	case len(value) == 0 || json.Unmarshal(value, &text) == nil:
		return text
	case json.Unmarshal(value, &list) == nil:
		items := make([]string, len(list))
		for i, item := range list {
			items[i] = cmp.Or(plain(item), "null")
		}
		return cmp.Or(strings.Join(items, ", "), "none")
	case json.Compact(&compact, value) == nil:
		return compact.String()
	}
	return string(value)
}

// flatten gives each value its path. Models go by name, so that their order makes no difference
// to which are compared.
func flatten(into map[string]string, path string, value json.RawMessage) {
	var object spec
	var models []spec
	switch {
	case json.Unmarshal(value, &object) == nil:
		for name, inner := range object {
			flatten(into, path+"."+name, inner)
		}
	case path == "models" && json.Unmarshal(value, &models) == nil:
		var names []string
		for _, model := range models {
			name := cmp.Or(model.text("name"), model.text("method"))
			names = append(names, name)
			for field, inner := range model {
				if plain(inner) != name {
					flatten(into, "models."+name+"."+field, inner)
				}
			}
		}
		slices.Sort(names)
		into[path] = strings.Join(names, ", ")
	default:
		into[path] = plain(value)
	}
}

func differingSettings(runs []Run, specs []spec) []Setting {
	values := map[string][]string{}
	for i, s := range specs {
		flat := map[string]string{"data": runs[i].Data}
		for name, value := range s {
			flatten(flat, name, value)
		}
		for path, value := range flat {
			if values[path] == nil {
				values[path] = make([]string, len(runs))
			}
			values[path][i] = value
		}
	}
	settings := []Setting{}
	for _, path := range slices.Sorted(maps.Keys(values)) {
		if slices.Min(values[path]) != slices.Max(values[path]) {
			settings = append(settings, Setting{path, values[path]})
		}
	}
	return settings
}
