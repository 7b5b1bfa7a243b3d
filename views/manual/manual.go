// Package manual draws the pages of the manual, which are written in Markdown.
//
// It is the application's wiring, not an API: its names may change in any release.
package manual

import (
	"bytes"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/foldwise/foldwise/docs"
)

// Page is one page of the manual.
type Page struct {
	// Name is its file's path without .md, such as "guides/train".
	Name  string
	Title string
	html  string
}

// markdown aligns cells by attribute, since the content security policy allows no inline style.
var markdown = goldmark.New(
	goldmark.WithExtensions(extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute))),
	goldmark.WithParserOptions(parser.WithAutoHeadingID()),
)

// scrolling lets wide tables and code move sideways, by keyboard too.
var scrolling = strings.NewReplacer(
	"<table>", `<div class="scroll" role="group" aria-label="Table" tabindex="0"><table>`, "</table>", "</table></div>",
	"<pre>", `<pre tabindex="0">`,
)

// Read renders a page. The error is [fs.ErrNotExist] if there is none of that name.
func Read(name string) (Page, error) {
	source, err := docs.Files.ReadFile(name + ".md")
	if err != nil {
		return Page{}, fs.ErrNotExist
	}
	document := markdown.Parser().Parse(text.NewReader(source))
	for _, link := range linksIn(document) {
		relink(link, name)
	}
	var html bytes.Buffer
	err = markdown.Renderer().Render(&html, source, document)
	return Page{Name: name, Title: titleOf(source), html: scrolling.Replace(html.String())}, err
}

func titleOf(source []byte) string {
	first, _, _ := strings.Cut(string(source), "\n")
	return strings.Trim(strings.ReplaceAll(first, "`", ""), "# \r")
}

func linksIn(node ast.Node) (links []*ast.Link) {
	if link, ok := node.(*ast.Link); ok {
		return []*ast.Link{link}
	}
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		links = append(links, linksIn(child)...)
	}
	return links
}

// relink points a link to another page at its address, which is its path without .md. A link to a file
// of the repository that is not in the manual is left as its words alone.
func relink(link *ast.Link, from string) {
	target, err := url.Parse(string(link.Destination))
	if err != nil || target.IsAbs() || target.Path == "" {
		return
	}
	if _, err := docs.Files.ReadFile(path.Join(path.Dir(from), target.Path)); err == nil {
		target.Path = strings.TrimSuffix(target.Path, ".md")
		link.Destination = []byte(target.String())
		return
	}
	for link.HasChildren() {
		link.Parent().InsertBefore(link.Parent(), link, link.FirstChild())
	}
	link.Parent().RemoveChild(link.Parent(), link)
}

// In lists the pages of one folder of the manual by title, without their text.
func In(folder string) (pages []Page) {
	names, _ := fs.Glob(docs.Files, path.Join(folder, "*.md")) // the pattern is well formed
	for _, name := range names {
		source, _ := docs.Files.ReadFile(name) // it was just listed
		pages = append(pages, Page{Name: strings.TrimSuffix(name, ".md"), Title: titleOf(source)})
	}
	slices.SortFunc(pages, func(a, b Page) int { return strings.Compare(a.Title, b.Title) })
	return pages
}

// GuideTo names the guide to a kind of analysis: the one that is named after it, or else the first that
// has a spec of that kind.
func GuideTo(kind string) string {
	if _, err := fs.Stat(docs.Files, "guides/"+kind+".md"); err == nil {
		return "guides/" + kind
	}
	for _, guide := range In("guides") {
		if source, _ := docs.Files.ReadFile(guide.Name + ".md"); bytes.Contains(source, []byte(`"kind": "`+kind+`"`)) {
			return guide.Name
		}
	}
	return ""
}
