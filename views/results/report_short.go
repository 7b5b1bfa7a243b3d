package results

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/brief"
	"github.com/foldwise/foldwise/views/results/panel"
)

// What fits on two pages.
const (
	mostKeyCharts = 2
	mostWarnings  = 4
)

// ReportOptions choose a report's form. The zero value is the short report in HTML.
type ReportOptions struct {
	// Format is "html" or "docx". Empty means HTML.
	Format string
	// Heading, if set, heads the short report in place of the question.
	Heading string
	// Sections are the paths of the tabs to add. Appendix adds the notes, the method, the data and the spec.
	Sections []string
	Appendix bool
	// Full is every tab and the appendix. In HTML its charts are the live ones.
	Full bool
}

// File gives the extension and the media type of the format, or says that it is unknown.
func (o ReportOptions) File() (extension, mediaType string, err error) {
	switch o.Format {
	case "", "html":
		return ".html", "text/html; charset=utf-8", nil
	case "docx":
		return ".docx", brief.WordType, nil
	}
	return "", "", fault.Fieldf("format", "A report's format is html or docx, not %q.", o.Format)
}

// Write writes the report as one file that needs no network.
func (r Report) Write(ctx context.Context, w io.Writer, o ReportOptions) error {
	if _, _, err := o.File(); err != nil {
		return err
	}
	if o.Full && o.Format != "docx" {
		return r.Document().Render(ctx, w)
	}
	short, err := r.Short(ctx, o)
	switch {
	case err != nil:
		return err
	case o.Format == "docx":
		return short.Word(w)
	}
	return shortDocument(short).Render(ctx, w)
}

// Short makes the short report, from what every kind of result supplies: its summary, its
// [analysis.Brief], and the key charts of its tabs.
func (r Report) Short(ctx context.Context, o ReportOptions) (brief.Document, error) {
	summary, words := r.Result.Shared(), briefOf(r.Result)
	d := brief.Document{
		Question: words.Question, Advice: words.Advice, Description: r.Description, Verdict: summary.Verdict, Figures: summary.Headline,
		Byline: "A Foldwise report on " + report.Count(summary.Rows, "row") + ".",
		Charts: keyCharts(r.Result), Warnings: warnings(summary, o.Appendix || o.Full),
	}
	other := r.Title
	if o.Heading != "" {
		d.Question, other = o.Heading, words.Question
	}
	if other != "" && other != d.Question {
		d.Byline = other + " · " + d.Byline
	}
	tabs := printedTabs(ctx, r.Result)
	paths := charts.Each(tabs, func(tab panel.Tab) string { return tab.Path })
	for _, path := range o.Sections {
		if !slices.Contains(paths, path) {
			return d, fault.Fieldf("sections", "This run has no section %q. Choose from: %s.", path, cmp.Or(strings.Join(paths, ", "), "none"))
		}
	}
	for _, tab := range tabs {
		if !o.Full && !slices.Contains(o.Sections, tab.Path) {
			continue
		}
		items, err := brief.Items(ctx, tab.Blocks())
		if err != nil {
			return d, err
		}
		items = slices.DeleteFunc(items, func(item brief.Item) bool {
			return item.Chart != nil && slices.ContainsFunc(d.Charts, func(key charts.Chart) bool { return key.Title == item.Heading && key.Reading == item.Text })
		})
		d.Sections = append(d.Sections, brief.Section{Title: tab.Label, Items: items})
	}
	if !o.Appendix && !o.Full {
		return d, nil
	}
	appendix, err := r.appendix(ctx)
	d.Sections = append(d.Sections, appendix)
	return d, err
}

// briefOf falls back on the question of the kind's card.
func briefOf(result analysis.Result) analysis.Brief {
	if briefer, ok := result.(analysis.Briefer); ok {
		return briefer.Brief()
	}
	kinds := analytics.Kinds()
	at := slices.IndexFunc(kinds, func(kind analysis.Kind) bool { return kind.Name == result.Shared().Kind })
	return analysis.Brief{Question: kinds[max(0, at)].Question}
}

// keyCharts gives the first charts that are marked as key, or without any the first of all.
func keyCharts(result analysis.Result) []charts.Chart {
	var all []charts.Chart
	for _, tab := range Tabs(panel.View{Result: result}) {
		for _, block := range tab.Blocks() {
			if chart, ok := block.(charts.Chart); ok && !chart.Empty() && !slices.ContainsFunc(all, func(c charts.Chart) bool { return c.Title == chart.Title }) {
				all = append(all, chart)
			}
		}
	}
	if slices.ContainsFunc(all, func(c charts.Chart) bool { return c.Key }) {
		all = slices.DeleteFunc(all, func(c charts.Chart) bool { return !c.Key })
	}
	return all[:min(len(all), mostKeyCharts)]
}

func warnings(summary *analysis.Summary, appendix bool) []string {
	notes, _ := views.SplitNotes(summary.Notes)
	all := charts.Each(notes, func(note report.Note) string { return note.Message })
	switch {
	case len(all) == 0:
		return []string{"The checks raised no warning. They cannot tell whether these rows are like those that the answer will be used for."}
	case len(all) <= mostWarnings+1:
		return all
	case appendix:
		return append(all[:mostWarnings], "The appendix has "+report.Count(len(all)-mostWarnings, "more warning")+".")
	}
	return append(all[:mostWarnings], "The run has "+report.Count(len(all)-mostWarnings, "more warning")+", which its page and the full report list.")
}

func (r Report) appendix(ctx context.Context) (brief.Section, error) {
	summary := r.Result.Shared()
	items := []brief.Item{{Heading: "What was done"}, {Text: summary.Methods}}
	if len(summary.Notes) > 0 {
		items = append(items, brief.Item{Heading: "Warnings and notes"})
	}
	for _, note := range summary.Notes {
		items = append(items, brief.Item{Text: note.Message})
	}
	data, err := brief.Items(ctx, []templ.Component{r.data()})
	items = append(append(items, data...), brief.Item{
		Heading: "To repeat the run", Code: views.SpecText(r.Spec) + "\n\n" + views.RunCommand(r.Groups),
		Text: "Save this spec as spec.json beside the data, and give the command below it. Foldwise " + r.Program + " · data " + cmp.Or(r.DataHash, "not recorded") + ".",
	})
	return brief.Section{Title: "Appendix: data and method", Items: items}, err
}
