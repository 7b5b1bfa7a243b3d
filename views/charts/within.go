package charts

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
)

// Within gives the chart without the points that lie beyond the bounds of its axes, and reports whether
// there were any. bounds is given an axis's name.
func (c Chart) Within(bounds func(axis string) (low, high float64, found bool)) (_ Chart, cut bool) {
	layers := c.layers()
	for side, axis := range map[string]*Axis{"x": &c.X, "y": &c.Y} {
		low, high, found := bounds(axis.Name)
		if !found || axis.Labels != nil {
			continue
		}
		beyond := func(x report.Num) bool { return float64(x) < low || float64(x) > high }
		for i := range layers {
			cut = layers[i].blank(side, beyond) || cut
		}
		for _, end := range []**float64{&axis.Min, &axis.Max} {
			if *end != nil && **end != 0 && beyond(report.Num(**end)) {
				*end = nil
			}
		}
	}
	c.Marks = []Mark{drawn(layers)}
	return c, cut
}

// drawn is marks that have been turned into layers already.
type drawn []layer

func (d drawn) layers(*Chart) []layer { return d }

// blank makes the rows undefined whose place along one side is beyond the bounds. For a bin, that
// includes its edges.
func (l *layer) blank(side string, beyond func(report.Num) bool) (blanked bool) {
	columns := slices.DeleteFunc(l.along(side), func(column int) bool { return column > 1 && l.Shape != "bin" })
	l.Notes = slices.Clone(l.Notes)
	for i, row := range l.rows {
		if !slices.ContainsFunc(columns, func(column int) bool { return beyond(row[column]) }) {
			continue
		}
		blanked = blanked || !l.Guide
		l.rows[i] = slices.Repeat([]report.Num{report.Undefined()}, len(row))
		if i < len(l.Notes) {
			l.Notes[i] = ""
		}
	}
	return blanked
}

// Words gives all the text that the chart shows or carries, a phrase a line.
func (c Chart) Words() string {
	words := slices.Concat([]string{c.Title, c.Reading, c.X.Name, c.Y.Name}, c.X.Labels, c.Y.Labels)
	for _, l := range c.layers() {
		words = append(append(words, l.Name), l.Notes...)
	}
	return strings.Join(words, "\n")
}
