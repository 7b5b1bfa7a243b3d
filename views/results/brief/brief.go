// Package brief is the short report of a run. One [Document] is shown as a page, as slides, and as a Word file.
//
// It is the application's wiring, not an API: its names may change in any release.
package brief

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"github.com/a-h/templ"
	"golang.org/x/net/html"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/views/charts"
)

// Document is a report in the order in which it is read.
type Document struct {
	// Question heads it. Byline says which run answered, and Description is its owner's own text.
	Question, Byline, Description string
	Verdict                       string
	Figures                       []analysis.Figure
	Charts                        []charts.Chart
	Warnings, Advice              []string
	Sections                      []Section
}

// The headings of a document's fixed parts.
const (
	answerHeading  = "The answer"
	warningHeading = "What to beware of"
	adviceHeading  = "What to do"
)

// Section is a part that the reader added: one of the run's tabs, or the appendix.
type Section struct {
	Title string
	Items []Item
}

// Item is a heading and a text, either of which may be empty, and then perhaps a chart or a table.
type Item struct {
	Heading, Text string
	Chart         *charts.Chart
	// Table starts with its row of headings. Figures marks the columns that align right.
	Table   [][]string
	Figures []bool
	// Code is text whose lines and spaces must be kept.
	Code string
}

func (i Item) figure(column int) bool { return column < len(i.Figures) && i.Figures[column] }

func chartItem(c charts.Chart) Item { return Item{Heading: c.Title, Text: c.Reading, Chart: &c} }

// Items turns a tab's blocks into items. A chart is taken as it is. Any other block is read from its HTML,
// so that every kind's tables and notices come through, without controls and what is folded away.
func Items(ctx context.Context, blocks []templ.Component) (items []Item, err error) {
	for _, block := range blocks {
		if chart, ok := block.(charts.Chart); ok && !chart.Empty() {
			items = append(items, chartItem(chart))
		} else if !ok && block != nil {
			var markup bytes.Buffer
			if err := block.Render(ctx, &markup); err != nil {
				return nil, err
			}
			root, err := html.Parse(&markup)
			if err != nil {
				return nil, err
			}
			items = append(items, read(root, nil, 0)...)
		}
	}
	return items, nil
}

func hasClass(n *html.Node, classes ...string) bool {
	return slices.ContainsFunc(n.Attr, func(a html.Attribute) bool {
		return a.Key == "class" && slices.ContainsFunc(strings.Fields(a.Val), func(class string) bool { return slices.Contains(classes, class) })
	})
}

// unprinted holds for controls, and for what only a script can fill in.
func unprinted(n *html.Node) bool {
	if n.Type != html.ElementNode {
		return false
	}
	scripted := n.Data == "figure" && slices.ContainsFunc(slices.Collect(n.Descendants()), func(d *html.Node) bool { return hasClass(d, "plot") })
	return scripted || slices.Contains([]string{"form", "details", "nav", "svg"}, n.Data) || hasClass(n, "no-print", "threshold", "button")
}

// read appends the items under a node. depth counts the lists around it.
func read(n *html.Node, items []Item, depth int) []Item {
	// last is the item that a text or a table can still join.
	last := func(free func(Item) bool) *Item {
		if len(items) == 0 || items[len(items)-1].Table != nil || !free(items[len(items)-1]) {
			items = append(items, Item{})
		}
		return &items[len(items)-1]
	}
	switch {
	case unprinted(n) || (n.Type != html.ElementNode && n.Type != html.DocumentNode):
	case n.Data == "h2" || n.Data == "h3":
		items = append(items, Item{Heading: text(n)})
	case n.Data == "p":
		last(func(i Item) bool { return i.Text == "" }).Text = text(n)
	case hasClass(n, "node"): // of a tree, which becomes an outline
		last(func(Item) bool { return true }).Code += strings.Repeat("  ", max(0, depth-1)) + text(n) + "\n"
	case n.Data == "table":
		readTable(n, last(func(Item) bool { return true }))
	default:
		if n.Data == "ul" {
			depth++
		}
		for child := range n.ChildNodes() {
			items = read(child, items, depth)
		}
	}
	return items
}

func readTable(table *html.Node, into *Item) {
	for row := range table.Descendants() {
		if row.Type != html.ElementNode || row.Data != "tr" {
			continue
		}
		var cells []string
		for cell := range row.ChildNodes() {
			if cell.Type != html.ElementNode {
				continue
			}
			if cells = append(cells, text(cell)); into.Table == nil {
				into.Figures = append(into.Figures, hasClass(cell, "num"))
			}
		}
		into.Table = append(into.Table, cells)
	}
}

// text gives a node's words, with small print and badges in brackets.
func text(n *html.Node) string {
	var out strings.Builder
	var visit func(*html.Node)
	visit = func(n *html.Node) {
		for child := range n.ChildNodes() {
			switch {
			case child.Type == html.TextNode:
				out.WriteString(child.Data)
			case unprinted(child):
			case child.Data == "small" || hasClass(child, "badge"):
				out.WriteString(" (" + strings.TrimPrefix(text(child), "· ") + ") ")
			default:
				visit(child)
			}
		}
	}
	visit(n)
	return strings.Join(strings.Fields(out.String()), " ")
}

// sentences parts a text at each full stop that is outside quotation marks.
func sentences(text string) (all []string) {
	start, quoted := 0, false
	for i, r := range text {
		if r == '"' && !strings.HasSuffix(text[:i], `\`) {
			quoted = !quoted
		}
		if !quoted && strings.HasPrefix(text[i:], ". ") {
			all, start = append(all, text[start:i+1]), i+2
		}
	}
	return append(all, text[start:])
}
