package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/foldwise/foldwise/"

// layers lists the packages from the top down. A package may import its own layer and those below. An
// entry that ends in a slash covers the packages beneath it, and the longest entry that fits decides.
var layers = [][]string{
	{"e2e"},
	{"cmd/"},
	{"web"},
	{"handlers/"},
	{"views/"},
	{"internal/app"},
	{"internal/jobs/"},
	{"db"},
	{"docs", "migrations", "static", "internal/"},

	{"analytics/internal/testutil"},
	{"analytics"},
	{"analytics/"}, // the kinds of analysis
	{"analytics/internal/leaderboard", "analytics/internal/explain"},
	{"analytics/internal/tune"},
	{"analytics/internal/workflow"}, // a fitted workflow knows nothing of how it was tuned
	{"analytics/learn/"},            // the learners, and their catalogue
	{"analytics/internal/", "analytics/prep"},
	{"analytics/analysis", "analytics/shape", "analytics/resample", "analytics/scorecard", "analytics/compare", "analytics/explore"},
	{"analytics/table/"},
	{"analytics/learn", "analytics/metric", "analytics/mcmc"},
	{
		"analytics/internal/glm", "analytics/internal/linalg", "analytics/internal/nearest", "analytics/internal/cluster",
		"analytics/internal/stats", "analytics/internal/vec", "analytics/internal/codec", "analytics/internal/corpus", "analytics/internal/graph",
	},
	{"analytics/task", "analytics/fault", "analytics/report"},
}

// foreign lists, for a tree of packages, what it must know nothing of.
var foreign = map[string][]string{
	"analytics/": {"net/http", "database/sql", "html/template", "github.com/a-h/templ"},
	"internal/":  {"net/http", "html/template", "github.com/a-h/templ", "github.com/go-chi/chi/v5"},
	"db/":        {"net/http", "html/template", "github.com/a-h/templ", "github.com/go-chi/chi/v5"},
}

// layerOf gives -1 for a package that no entry covers.
func layerOf(pkg string) int {
	layer, longest := -1, 0
	for depth, entries := range layers {
		for _, entry := range entries {
			if entry == pkg {
				return depth
			}
			if strings.HasSuffix(entry, "/") && strings.HasPrefix(pkg+"/", entry) && len(entry) > longest {
				layer, longest = depth, len(entry)
			}
		}
	}
	return layer
}

// eachGoFile passes every Go file of the project, with its path from the root.
func eachGoFile(t *testing.T, mode parser.Mode, visit func(name string, file *ast.File)) {
	t.Helper()
	const root = "../.."
	visited := 0
	err := filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{".git", "node_modules", "testdata"}, entry.Name()) {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(name, ".go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, mode|parser.SkipObjectResolution)
		if err == nil {
			visit(strings.TrimPrefix(filepath.ToSlash(name), root+"/"), file)
			visited++
		}
		return err
	})
	if err != nil || visited == 0 {
		t.Fatalf("read %d files, with error %v", visited, err)
	}
}

func TestImportsRunOneWay(t *testing.T) {
	eachGoFile(t, parser.ImportsOnly, func(name string, file *ast.File) {
		pkg := path.Dir(name)
		if strings.Count("/"+pkg+"/", "/internal/") > 1 {
			t.Errorf("%s is an internal package inside another", pkg)
		}
		if layerOf(pkg) < 0 {
			t.Errorf("%s is in no layer", pkg)
		}
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			own, ours := strings.CutPrefix(imported, module)
			if ours && strings.HasPrefix(name, "analytics/") && !strings.HasPrefix(own+"/", "analytics/") {
				t.Errorf("%s imports %s, which is outside analytics", name, own)
			}
			if strings.HasSuffix(name, "_test.go") {
				continue
			}
			if ours && layerOf(own) < layerOf(pkg) {
				t.Errorf("%s imports %s, which is in a higher layer", name, own)
			}
			for tree, unknown := range foreign {
				if strings.HasPrefix(name, tree) && slices.Contains(unknown, imported) {
					t.Errorf("%s imports %s", name, imported)
				}
			}
		}
	})
}
