package results

import (
	"context"
	"net/url"
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// mostPrintedOptions bounds how often a report repeats a tab for one choice.
const mostPrintedOptions = 20

// printedTabs gives a result's tabs as a report has them. A reader of paper cannot choose, so each tab
// goes on with what it shows for every other option of a [panel.View.PickEach].
func printedTabs(ctx context.Context, result analysis.Result) []panel.Tab {
	blocksOf := func(path string, query url.Values, printing *panel.Printing) panel.Blocks {
		tabs := Tabs(panel.View{Result: result, Query: query, Printing: printing})
		if at := slices.IndexFunc(tabs, func(tab panel.Tab) bool { return tab.Path == path }); at >= 0 {
			return tabs[at].Blocks()
		}
		return nil
	}
	tabs := Tabs(panel.View{Result: result})
	for i, tab := range tabs {
		tabs[i].Blocks = func() panel.Blocks {
			printing := &panel.Printing{}
			blocks := blocksOf(tab.Path, nil, printing)
			if len(printing.Choices) == 0 {
				return blocks
			}
			shown := map[string]bool{}
			blocks = unshown(ctx, blocks, shown)
			for _, choice := range printing.Choices {
				first, printed := len(blocks), min(len(choice.Options), mostPrintedOptions)
				for _, option := range choice.Options[1:printed] {
					blocks = append(blocks, unshown(ctx, blocksOf(tab.Path, url.Values{choice.Name: {option.Value}}, &panel.Printing{}), shown)...)
				}
				if rest := choice.Options[printed:]; len(rest) > 0 && len(blocks) > first {
					labels := charts.Each(rest, func(o views.Option) string { return o.Label })
					blocks = append(blocks, views.Notice(views.Neutral, "The run's page also has "+report.List(labels, 5)+"."))
				}
			}
			return blocks
		}
	}
	return tabs
}

// unshown gives the blocks that are not already shown, and adds them to those that are.
func unshown(ctx context.Context, blocks panel.Blocks, shown map[string]bool) panel.Blocks {
	return slices.DeleteFunc(slices.Clone(blocks), func(block templ.Component) bool {
		if block == nil {
			return true
		}
		markup, err := templ.ToGoHTML(ctx, block) // a failure comes again when the report is written
		repeated := err == nil && shown[string(markup)]
		shown[string(markup)] = true
		return repeated
	})
}
