package main

import (
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// page is a file of the manual.
type page struct {
	path   string // from the top of the repository
	prose  string // all outside the fences
	blocks []block
}

// block is a fenced block. Its info string gives a language, then any other words.
type block struct {
	language string
	words    []string
	text     string
}

const repository = "../.."

var (
	fenced     = regexp.MustCompile("(?ms)^ *```(\\w*)([^\n]*)\n(.*?)^ *```$")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	link       = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)|(?:src|href)="([^"]+)"`)
	heading    = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug  = regexp.MustCompile(`[^\pL\pN _-]`)
)

func readPage(t *testing.T, path string) page {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(repository, path))
	if err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(string(content), "\r\n", "\n")
	p := page{path: path, prose: fenced.ReplaceAllString(text, "")}
	for _, match := range fenced.FindAllStringSubmatch(text, -1) {
		p.blocks = append(p.blocks, block{match[1], strings.Fields(match[2]), match[3]})
	}
	return p
}

func manualPages(t *testing.T) []page {
	t.Helper()
	root := os.DirFS(repository)
	paths, err := fs.Glob(root, "*.md")
	if err == nil {
		err = fs.WalkDir(root, "docs", func(path string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(path, ".md") {
				paths = append(paths, path)
			}
			return err
		})
	}
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d pages: %v", len(paths), err)
	}
	var pages []page
	for _, path := range paths {
		pages = append(pages, readPage(t, path))
	}
	return pages
}

// anchors gives the headings' ids as GitHub makes them.
func (p page) anchors() (ids []string) {
	for _, match := range heading.FindAllStringSubmatch(p.prose, -1) {
		ids = append(ids, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return ids
}

func TestManualLinksResolve(t *testing.T) {
	for _, p := range manualPages(t) {
		for _, match := range link.FindAllStringSubmatch(inlineCode.ReplaceAllString(p.prose, ""), -1) {
			address, err := url.Parse(match[1] + match[2])
			if err != nil {
				t.Errorf("%s: %v", p.path, err)
				continue
			}
			if address.IsAbs() {
				continue
			}
			target := p.path
			if address.Path != "" {
				target = filepath.Join(filepath.Dir(p.path), address.Path)
			}
			if _, err := os.Stat(filepath.Join(repository, target)); err != nil {
				t.Errorf("%s links to %s, which does not exist", p.path, address)
			} else if address.Fragment != "" && !slices.Contains(readPage(t, target).anchors(), address.Fragment) {
				t.Errorf("%s links to %s, which has no such heading", p.path, address)
			}
		}
	}
}
