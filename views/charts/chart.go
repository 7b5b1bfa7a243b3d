// Package charts is the vocabulary from which every chart is made. A [Chart] is axes and marks;
// it goes to the browser as data, where static/js/chart.js draws it. The picture, its tooltips and
// its CSV all come from the same rows.
//
// It is the application's wiring, not an API: its names may change in any release.
package charts

import (
	"context"
	"encoding/json"
	"io"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/report"
)

// Chart is a component. One with nothing to draw renders as nothing.
type Chart struct {
	Title string
	// Reading is one sentence on how to read it.
	Reading string
	X, Y    Axis
	// Marks are drawn in order. Those with a name are in the legend, if there are several.
	Marks []Mark
	Size  Size
	// Key puts the chart in the short report, which takes the first two.
	Key bool
}

// Size is a chart's share of a panel's width. On a phone all take the whole.
type Size string

// The sizes.
const (
	Half  Size = ""
	Wide  Size = "wide"
	Small Size = "third"
)

// Axis is one side of a chart.
type Axis struct {
	// Name includes the unit.
	Name string
	// Labels makes it an axis of categories, on which marks are placed by index. Down the side,
	// the first is at the top and the chart grows to fit them all.
	Labels []string
	// Min and Max fix the ends, which otherwise fit the marks.
	Min, Max *float64
	Scale    Scale
}

// Scale is how an axis spaces and writes its numbers.
type Scale string

// The scales.
const (
	Linear  Scale = ""
	Log     Scale = "log"     // what is not positive is not drawn
	Percent Scale = "percent" // 0.25 is written 25%
	Whole   Scale = "whole"
	Plain   Scale = "plain" // years, with no mark between thousands
	Time    Scale = "time"  // a date with its time of day
	Date    Scale = "date"  // days since 1970, as a table holds them
)

// Share is an axis from 0% to 100%.
func Share(name string) Axis { return Axis{Name: name, Min: new(0.0), Max: new(1.0), Scale: Percent} }

// Colour names a variable of the stylesheet, so that it follows light and dark.
type Colour string

// The colours that stand for no model or group. The zero Colour is the accent.
const (
	Accent Colour = "accent"
	Ink    Colour = "ink"
	Grey   Colour = "series-8"
)

// Distinct is how many colours of the palette can be told apart.
const Distinct = 7

// Palette gives the colour of the i-th group. Beyond [Distinct] it is grey.
func Palette(i int) Colour {
	if i < 0 || i >= Distinct {
		return Grey
	}
	return Colour("series-" + strconv.Itoa(i+1))
}

// Mark is something drawn on the axes.
type Mark interface{ layers(c *Chart) []layer }

// Add appends marks.
func (c *Chart) Add(marks ...Mark) { c.Marks = append(c.Marks, marks...) }

// Empty reports whether there is nothing to draw but guides.
func (c Chart) Empty() bool { return !slices.ContainsFunc(c.layers(), layer.hasData) }

// Render implements templ.Component.
func (c Chart) Render(ctx context.Context, w io.Writer) error {
	layers := c.layers()
	if !slices.ContainsFunc(layers, layer.hasData) {
		return nil
	}
	data, err := json.Marshal(c.drawing(layers))
	if err != nil {
		return err
	}
	return figure(c, legend(layers), string(data)).Render(ctx, w)
}

// Each gives one value for each item, which is how marks want their data.
func Each[T, V any](items []T, value func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// Nums converts numbers for a mark.
func Nums[T ~int | ~float64](xs []T) []report.Num {
	return Each(xs, func(x T) report.Num { return report.Num(x) })
}

// Sequence gives n numbers that count up from the first.
func Sequence(first, n int) []report.Num {
	xs := make([]report.Num, n)
	for i := range xs {
		xs[i] = report.Num(first + i)
	}
	return xs
}
