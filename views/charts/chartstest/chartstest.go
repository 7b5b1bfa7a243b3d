// Package chartstest reads charts back from HTML, so that a test sees what the browser is sent.
//
// It is the application's wiring, not an API: its names may change in any release.
package chartstest

import (
	"encoding/json"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/report"
)

// Chart is one chart of a page.
type Chart struct {
	Title  string
	X, Y   Axis
	Layers []Layer
}

// Axis is one side of a chart.
type Axis struct {
	Name   string   `json:"name"`
	Labels []string `json:"data"`
}

// Layer is one series. Each row is x, y, and then any limits.
type Layer struct {
	Shape, Name, Colour string
	Colours, Notes      []string
	Guide               bool
	Rows                [][]report.Num
}

// Charts is those of a page, in order.
type Charts []Chart

var attribute = regexp.MustCompile(`data-chart="([^"]*)"`)

// HTML renders a component.
func HTML(t testing.TB, component templ.Component) string {
	t.Helper()
	var page strings.Builder
	if err := component.Render(t.Context(), &page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// Read renders a component and gives its charts.
func Read(t testing.TB, component templ.Component) (all Charts) {
	t.Helper()
	for _, found := range attribute.FindAllStringSubmatch(HTML(t, component), -1) {
		var sent struct {
			Chart
			Option struct {
				XAxis, YAxis []Axis
				Series       []struct{ Data [][]report.Num }
			}
		}
		if err := json.Unmarshal([]byte(html.UnescapeString(found[1])), &sent); err != nil {
			t.Fatal(err)
		}
		sent.X, sent.Y = sent.Option.XAxis[0], sent.Option.YAxis[0]
		for i, series := range sent.Option.Series {
			sent.Layers[i].Rows = series.Data
		}
		all = append(all, sent.Chart)
	}
	return all
}

// Titled finds the first chart whose title starts with these words.
func (all Charts) Titled(t testing.TB, words string) Chart {
	t.Helper()
	for _, chart := range all {
		if strings.HasPrefix(chart.Title, words) {
			return chart
		}
	}
	t.Fatalf("None of the %d charts is titled %q.", len(all), words)
	return Chart{}
}

// Data finds the first layer with this name, which may be empty, that is not a guide.
func (c Chart) Data(t testing.TB, name string) Layer {
	t.Helper()
	for _, layer := range c.Layers {
		if layer.Name == name && !layer.Guide {
			return layer
		}
	}
	t.Fatalf("%q draws nothing named %q.", c.Title, name)
	return Layer{}
}
