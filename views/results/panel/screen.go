package panel

import (
	"context"
	"html"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/internal/disclosure"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
)

// Screened gives tabs as a share link shows them: without what the rule leaves out, and saying so.
func Screened(tabs []Tab, rule disclosure.Rule) []Tab {
	return charts.Each(tabs, func(tab Tab) Tab {
		whole := tab.Blocks
		tab.Blocks = func() Blocks {
			s := &screen{rule: rule}
			return append(charts.Each(whole(), s.block), templ.ComponentFunc(s.notice))
		}
		return tab
	})
}

type screen struct {
	rule    disclosure.Rule
	leftOut bool
}

func (s *screen) block(block templ.Component) templ.Component {
	switch block := block.(type) {
	case nil:
		return nil
	case charts.Chart:
		return s.chart(block)
	case *charts.Chart:
		return s.chart(*block)
	case Table:
		return s.table(block)
	case *Table:
		return s.table(*block)
	}
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error { return s.other(ctx, w, block) })
}

func (s *screen) notice(ctx context.Context, w io.Writer) error {
	if !s.leftOut {
		return nil
	}
	return views.Notice(views.Neutral, "A shared link leaves out what describes fewer than "+report.Count(disclosure.LeastRows, "row")+
		": rare categories, and the smallest and largest values of a column. Some of this page is left out for that reason.").Render(ctx, w)
}

func (s *screen) prose(text string) string {
	screened := s.rule.Prose(text)
	s.leftOut = s.leftOut || screened != strings.TrimSpace(text)
	return screened
}

func (s *screen) mask(text, heading string) string {
	masked := s.rule.MaskExtremes(text, heading)
	s.leftOut = s.leftOut || masked != text
	return masked
}

func (s *screen) chart(chart charts.Chart) templ.Component {
	if chart.Empty() {
		return nil
	}
	chart.Reading = s.prose(chart.Reading)
	chart, cut := chart.Within(s.rule.Bounds)
	s.leftOut = s.leftOut || cut
	words, heading := chart.Words(), chart.X.Name+"\n"+chart.Y.Name
	for line := range strings.Lines(words) {
		if s.rule.NamesRare(line, heading) || s.rule.MaskExtremes(line, "") != line {
			s.leftOut = true
			return nil
		}
	}
	return chart
}

func (s *screen) table(t Table) templ.Component {
	heading := t.Title + "\n" + strings.Join(charts.Each(t.Columns, func(c Column) string { return c.Label }), "\n")
	if len(t.Rows) > 0 && s.rule.NamesRare(heading, "") {
		s.leftOut = true
		return nil
	}
	whole := t.Rows
	t.Reading, t.Rows = s.prose(t.Reading), nil
	for _, row := range whole {
		if s.namesRare(row, heading) {
			s.leftOut = true
			continue
		}
		row = slices.Clone(row)
		for i := range row {
			name := row[0].Text
			row[i].Text, row[i].Detail, row[i].Help = s.mask(row[i].Text, name), s.mask(row[i].Detail, name), s.prose(row[i].Help)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// namesRare reads only a row's first cell with the table's heading, since the others hold figures.
func (s *screen) namesRare(row []Cell, heading string) bool {
	for _, cell := range row {
		if s.rule.NamesRare(cell.Text+"\n"+cell.Detail+"\n"+cell.Badge, heading) {
			return true
		}
		heading = ""
	}
	return false
}

var (
	tag       = regexp.MustCompile(`<[^>]*>`)
	chartData = regexp.MustCompile(`data-chart="[^"]*"`)
)

// other draws any other component, and sends it whole or not at all.
func (s *screen) other(ctx context.Context, w io.Writer, block templ.Component) error {
	var page strings.Builder
	if err := block.Render(ctx, &page); err != nil {
		return err
	}
	text := html.UnescapeString(tag.ReplaceAllString(page.String(), " "))
	carried := html.UnescapeString(strings.Join(chartData.FindAllString(page.String(), -1), "\n"))
	if s.rule.NamesRare(text, "") || s.rule.NamesRare(carried, "") || s.rule.MaskExtremes(text, "") != text {
		s.leftOut = true
		return nil
	}
	_, err := io.WriteString(w, page.String())
	return err
}
