package charts

import (
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/report"
)

// Bars is a bar from zero for each category. Several on one chart stand side by side.
type Bars struct {
	Name    string
	Colour  Colour
	Colours []Colour
	Values  []report.Num
	// Lower and Upper, if set, bound a whisker. Range names it, if it is not a 95% interval.
	Lower, Upper []report.Num
	Range        string
	Notes        []string
}

func (m Bars) layers(c *Chart) []layer {
	l := c.perCategory("bar", m.Name, m.Colour, m.Values)
	l.Colours, l.Notes = m.Colours, m.Notes
	if m.Lower != nil {
		c.limits(&l, m.Range, m.Lower, m.Upper)
	}
	return []layer{l}
}

// Histogram is bins of equal width from Min to Max. Several on one chart show through each other.
type Histogram struct {
	Name     string
	Colour   Colour
	Min, Max report.Num
	Heights  []report.Num
}

func (m Histogram) layers(c *Chart) []layer {
	width := (m.Max - m.Min) / report.Num(len(m.Heights))
	edge := func(offset report.Num) []report.Num {
		return Each(Sequence(0, len(m.Heights)), func(i report.Num) report.Num { return m.Min + (i+offset)*width })
	}
	l := c.place("bin", m.Name, m.Colour, edge(0.5), m.Heights)
	l.add(column{"Bin, from", "x"}, edge(0))
	l.add(column{"Bin, to", "x"}, edge(1))
	return []layer{l}
}

// HeatMap colours a cell for each pair of categories, and writes its value there if that fits.
type HeatMap struct {
	// Measure says what the values are.
	Measure string
	// Values has a row for each label of the y axis.
	Values [][]report.Num
	// Diverging has a colour for each side of zero, stronger further out. Otherwise the greatest
	// value is the strongest colour, or the least if Reversed.
	Diverging, Reversed bool
}

func (m HeatMap) layers(c *Chart) []layer {
	var x, y, values []report.Num
	for i, row := range m.Values {
		for j, value := range row {
			if value.Defined() {
				x, y, values = append(x, report.Num(j)), append(y, report.Num(i)), append(values, value)
			}
		}
	}
	l := c.place("cell", "", Palette(0), x, y)
	l.add(column{Name: m.Measure}, values)
	l.Diverging, l.Reversed = m.Diverging, m.Reversed
	return []layer{l}
}

// Dendrogram gives the side axis and the mark that draw a clustering of the labels.
func Dendrogram(name string, labels []string, merges []compare.Merge) (Axis, Mark) {
	axis, tree := Axis{Name: name, Labels: []string{}}, dendrogram{}
	var visit func(node int) (height, row report.Num)
	visit = func(node int) (height, row report.Num) {
		if node < len(labels) {
			axis.Labels = append(axis.Labels, labels[node])
			return 0, report.Num(len(axis.Labels) - 1)
		}
		merge := merges[node-len(labels)]
		first := len(axis.Labels)
		heightA, rowA := visit(merge.Left)
		heightB, rowB := visit(merge.Right)
		height, row = report.Num(merge.Height), (rowA+rowB)/2
		tree.rows = append(tree.rows, []report.Num{height, row, heightA, rowA, heightB, rowB})
		tree.notes = append(tree.notes, "Joins "+report.List(axis.Labels[first:], 4))
		return height, row
	}
	if len(merges) > 0 {
		visit(len(labels) + len(merges) - 1)
	}
	return axis, tree
}

type dendrogram struct {
	rows  [][]report.Num
	notes []string
}

func (m dendrogram) layers(c *Chart) []layer {
	// A column with no name only places the drawing.
	columns := []column{{c.X.Name, "x"}, {"", "y"}, {"", "x"}, {}, {"", "x"}, {}}
	return []layer{{Shape: "fork", Colour: Ink, Columns: columns, Notes: m.notes, rows: m.rows}}
}
