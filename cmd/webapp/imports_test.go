package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Imports run one way, from the top of this list down, and analytics knows no HTTP, SQL or HTML.
func TestImportsRunOneWay(t *testing.T) {
	const module, root = "github.com/foldwise/foldwise/", "../.."
	layers := []string{
		"cmd", "internal/web", "internal/handlers", "internal/views", "internal/jobs", "internal/db", "internal/migrations",
		"internal/static", "internal/cache", "internal/league", "internal/explore", "internal/samples", "internal/stoppable",
		"analytics", "internal/stats",
	}
	notInAnalytics := []string{"net/http", "database/sql", "html/template", "github.com/a-h/templ"}
	checked := 0
	for depth, layer := range layers {
		err := filepath.WalkDir(filepath.Join(root, layer), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				name := strings.Trim(spec.Path.Value, `"`)
				own, ours := strings.CutPrefix(name, module)
				other := slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(own+"/", layer+"/") })
				if (ours && other < depth) || (layer == "analytics" && slices.Contains(notInAnalytics, name)) {
					t.Errorf("%s imports %s", path, name)
				}
				checked++
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if checked == 0 {
		t.Error("no imports were found")
	}
}
