//go:build unix

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

var promise = flag.Bool("promise", false, "add what is newly offered to testdata/promised.txt")

// A program written against a release must keep working, so a line of the list may never go.
func TestPromisedNamesStay(t *testing.T) {
	const list = "testdata/promised.txt"
	content, err := os.ReadFile(list)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	offered := slices.Concat(offeredCommands(), offeredAPI(t), offeredGoNames(t, "../.."))
	for _, line := range lacking(offered, promised) {
		t.Errorf("promised, and now gone or changed: %s", line)
	}
	added := lacking(promised, offered)
	if *promise {
		all := slices.Sorted(slices.Values(append(promised, added...)))
		if err := os.WriteFile(list, []byte(strings.Join(slices.Compact(all), "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range added {
		t.Errorf("newly offered; make it internal, or promise it with -promise: %s", line)
	}
}

// lacking gives the wanted lines that are not among those at hand.
func lacking(atHand, wanted []string) []string {
	sorted := slices.Sorted(slices.Values(atHand))
	return slices.DeleteFunc(slices.Clone(wanted), func(line string) bool {
		_, found := slices.BinarySearch(sorted, line)
		return found
	})
}

func offeredCommands() (lines []string) {
	for _, cmd := range commands() {
		lines = append(lines, "command "+cmd.name)
		flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
		cmd.define(flags)
		flags.VisitAll(func(f *flag.Flag) { lines = append(lines, "command "+cmd.name+" --"+f.Name) })
	}
	return lines
}

// offeredAPI lists the routes and fields of the OpenAPI document, which has specs and results too.
func offeredAPI(t *testing.T) (lines []string) {
	var document struct {
		Paths map[string]map[string]struct {
			Parameters []struct{ Name, In string }
		}
		Components struct {
			Schemas map[string]struct{ Properties map[string]json.RawMessage }
		}
	}
	if err := json.Unmarshal([]byte(launchServer(t, t.TempDir()).ready().get("/openapi.json").body), &document); err != nil {
		t.Fatal(err)
	}
	for path, methods := range document.Paths {
		for method, operation := range methods {
			route := fmt.Sprintf("route %s %s", path, strings.ToUpper(method))
			lines = append(lines, route)
			for _, parameter := range operation.Parameters {
				if parameter.In == "query" {
					lines = append(lines, route+" ?"+parameter.Name)
				}
			}
		}
	}
	for name, schema := range document.Components.Schemas {
		for field := range maps.Keys(schema.Properties) {
			lines = append(lines, "field "+name+"."+field)
		}
	}
	return lines
}
