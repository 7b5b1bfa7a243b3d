package charts

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
)

// layer is one ECharts series, and what the script needs to know about it besides.
type layer struct {
	// Shape is "line", "dot", or one of those in chart-shapes.js.
	Shape   string   `json:"shape"`
	Name    string   `json:"name"`
	Colour  Colour   `json:"colour"`
	Colours []Colour `json:"colours,omitempty"`
	// Columns describes each row: x, y, and then whatever the shape needs.
	Columns []column `json:"columns"`
	Notes   []string `json:"notes,omitempty"`
	// Guide is set on what helps the eye but is not data, and so has no tooltip and no CSV.
	Guide bool `json:"guide,omitempty"`
	// Lane is the layer's place among the Lanes that share each category.
	Lane  int `json:"lane"`
	Lanes int `json:"lanes"`
	style

	rows [][]report.Num
}

type style struct {
	Dashed    bool `json:"dashed,omitempty"`
	Step      bool `json:"step,omitempty"`
	Dots      bool `json:"dots,omitempty"`
	Fill      bool `json:"fill,omitempty"`
	Thin      bool `json:"thin,omitempty"`
	Large     bool `json:"large,omitempty"`
	Labelled  bool `json:"labelled,omitempty"`
	Diverging bool `json:"diverging,omitempty"`
	Reversed  bool `json:"reversed,omitempty"`
	// Opacity is that of a stack, and 0 for any other shape.
	Opacity float64 `json:"opacity,omitempty"`
}

type column struct {
	Name string `json:"name"`
	// Axis is "x" or "y" for a number that is measured along one.
	Axis string `json:"axis,omitempty"`
}

func (l layer) hasData() bool {
	return !l.Guide && slices.ContainsFunc(l.rows, func(row []report.Num) bool { return row[0].Defined() && row[1].Defined() })
}

func (c *Chart) layers() []layer {
	var all []layer
	lanes := map[string]int{}
	for _, mark := range c.Marks {
		for _, l := range mark.layers(c) {
			l.Colour, l.Lane = cmp.Or(l.Colour, Accent), lanes[l.Shape]
			lanes[l.Shape]++
			all = append(all, l)
		}
	}
	for i := range all {
		all[i].Lanes = lanes[all[i].Shape]
		if all[i].Shape == "stack" { // its pieces share one lane
			all[i].Lane, all[i].Lanes = 0, 1
		}
	}
	return all
}

// place starts a layer with a row for each x and y.
func (c *Chart) place(shape, name string, colour Colour, x, y []report.Num) layer {
	l := layer{Shape: shape, Name: name, Colour: colour, Columns: []column{{c.X.Name, "x"}, {c.Y.Name, "y"}}}
	for i := range min(len(x), len(y)) {
		l.rows = append(l.rows, []report.Num{c.X.admit(x[i]), c.Y.admit(y[i])})
	}
	return l
}

// sideways reports whether categories run down the side, and values across.
func (c *Chart) sideways() bool { return c.Y.Labels != nil }

// perCategory starts a layer with a row for each category.
func (c *Chart) perCategory(shape, name string, colour Colour, values []report.Num) layer {
	if c.sideways() {
		return c.place(shape, name, colour, values, Sequence(0, len(values)))
	}
	return c.place(shape, name, colour, Sequence(0, len(values)), values)
}

// measure adds a column that is read on the axis of values. Where values run out it is undefined.
func (c *Chart) measure(l *layer, name string, values []report.Num) {
	if c.sideways() {
		l.add(column{name, "x"}, Each(values, c.X.admit))
	} else {
		l.add(column{name, "y"}, Each(values, c.Y.admit))
	}
}

func (l *layer) add(c column, values []report.Num) {
	l.Columns = append(l.Columns, c)
	for i := range l.rows {
		value := report.Undefined()
		if i < len(values) {
			value = values[i]
		}
		l.rows[i] = append(l.rows[i], value)
	}
}

// limits adds the two ends of a range, which is a 95% interval unless it has another name.
func (c *Chart) limits(l *layer, name string, lower, upper []report.Num) {
	name = cmp.Or(name, "95% interval")
	c.measure(l, name+", from", lower)
	c.measure(l, name+", to", upper)
}

func (a Axis) admit(x report.Num) report.Num {
	if a.Scale == Log && x <= 0 {
		return report.Undefined()
	}
	return x
}

// key is an entry of the legend.
type key struct {
	name   string
	colour Colour
	dashed bool
	// opacity is 0 except in a stack, whose parts may differ only by it.
	opacity float64
}

// legend is empty where there is only one thing to name. Rules carry their own labels.
func legend(layers []layer) []key {
	var keys []key
	for _, l := range layers {
		listed := slices.ContainsFunc(keys, func(k key) bool { return k.name == l.Name })
		if l.Name != "" && l.Shape != "rule" && len(l.rows) > 0 && !listed {
			k := key{name: l.Name, colour: l.Colour, dashed: l.Dashed}
			if l.Shape == "stack" {
				k.opacity = l.Opacity
			}
			keys = append(keys, k)
		}
	}
	if len(keys) < 2 {
		return nil
	}
	return keys
}
