package charts

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts/picture"
)

// layer draws a shape as chart-shapes.js does.
func (s *still) layer(l layer) {
	colour := picture.Colour(l.Colour)
	switch l.Shape {
	case "line":
		s.curve(l)
		return
	case "band":
		for _, rows := range unbroken(l.rows, 3) {
			upper := Each(rows, func(row []report.Num) picture.Point { return s.at(row[0], row[2]) })
			slices.Reverse(upper)
			s.Polygon(colour, 0.16, append(Each(rows, s.point), upper...)...)
		}
		return
	case "rule":
		s.rule(l.rows[0][0], l.rows[0][1], l.Name)
		return
	case "cell":
		s.cells(l)
		return
	}
	for i, row := range l.rows {
		if i < len(l.Colours) {
			colour = picture.Colour(cmp.Or(l.Colours[i], l.Colour))
		}
		if !row[0].Defined() || !row[1].Defined() {
			continue
		}
		switch l.Shape {
		case "dot":
			size, opacity := l.dot()
			s.Dot(colour, float64(opacity), 0.4*float64(size), s.point(row))
			if at := s.point(row); l.Labelled && i < len(l.Notes) {
				s.Text("ink", picture.Anchor(math.Round(at.X/stillWidth)), picture.Point{X: at.X, Y: max(padding, at.Y-picture.TextSize)}, picture.Fit(l.Notes[i], widestLabel))
			}
		case "bin":
			left, right := s.at(row[2], row[1]), s.at(row[3], 0)
			s.Box(colour, map[bool]float64{true: 0.55, false: 0.85}[l.Lanes > 1], picture.Point{X: left.X + 0.5, Y: left.Y}, picture.Point{X: right.X - 0.5, Y: right.Y})
		case "fork":
			s.Line(colour, 1.5, false, s.at(row[2], row[3]), s.at(row[0], row[3]), s.at(row[0], row[5]), s.at(row[4], row[5]))
		case "bar", "stack", "interval", "box":
			s.inLane(l, row, colour)
		}
	}
}

func (s *still) point(row []report.Num) picture.Point { return s.at(row[0], row[1]) }

// unbroken gives the runs of rows whose first so many values are all defined.
func unbroken(rows [][]report.Num, values int) (runs [][][]report.Num) {
	start := 0
	for i := 0; i <= len(rows); i++ {
		if i == len(rows) || slices.ContainsFunc(rows[i][:values], func(x report.Num) bool { return !x.Defined() }) {
			if i > start {
				runs = append(runs, rows[start:i])
			}
			start = i + 1
		}
	}
	return runs
}

func (s *still) curve(l layer) {
	colour, weight := picture.Colour(l.Colour), float64(l.stroke().Width)
	for _, rows := range unbroken(l.rows, 2) {
		var points []picture.Point
		for i, row := range rows {
			if l.Step && i > 0 {
				points = append(points, s.at(row[0], rows[i-1][1]))
			}
			if points = append(points, s.point(row)); l.Dots || len(rows) == 1 {
				s.Dot(colour, 1, 3, s.point(row))
			}
		}
		if l.Fill {
			s.Polygon(colour, 0.1, append(slices.Clone(points), s.at(rows[len(rows)-1][0], 0), s.at(rows[0][0], 0))...)
		}
		s.Line(colour, weight, l.Dashed, points...)
	}
}

func (s *still) rule(x, y report.Num, label string) {
	top, bottom := min(s.y.from, s.y.to), max(s.y.from, s.y.to)
	label = picture.Fit(label, widestLabel)
	if !x.Defined() {
		level := s.y.at(y)
		s.Line("muted", 1.25, true, picture.Point{X: s.x.from, Y: level}, picture.Point{X: s.x.to, Y: level})
		s.Text("muted", picture.Start, picture.Point{X: s.x.from + padding/2, Y: level - padding}, label)
		return
	}
	across := s.x.at(x)
	s.Line("muted", 1.25, true, picture.Point{X: across, Y: top}, picture.Point{X: across, Y: bottom})
	s.Text("muted", picture.Anchor(math.Round(2*(across-s.x.from)/(s.x.to-s.x.from))/2), picture.Point{X: across, Y: top - padding}, label)
}

// inLane draws a bar, an interval or a box in its layer's share of a category.
func (s *still) inLane(l layer, row []report.Num, colour picture.Colour) {
	categories, value, thickest := s.x, row[1], 5.0*picture.TextSize
	if s.sideways {
		categories, value, thickest = s.y, row[0], 1.6*picture.TextSize
	}
	width := 0.0
	if categories.Labels != nil {
		width = min(0.7*categories.cell()/float64(l.Lanes), thickest)
	}
	shift := width * (float64(l.Lane) - float64(l.Lanes-1)/2)
	place := func(value report.Num, aside float64) picture.Point {
		if s.sideways {
			return picture.Point{X: s.x.at(value), Y: s.y.at(row[1]) + shift + aside}
		}
		return picture.Point{X: s.x.at(row[0]) + shift + aside, Y: s.y.at(value)}
	}
	span := func(from, to int, colour picture.Colour, weight float64) {
		if max(from, to) < len(row) && row[from].Defined() && row[to].Defined() {
			s.Line(colour, weight, false, place(row[from], 0), place(row[to], 0))
		}
	}
	switch l.Shape {
	case "bar":
		s.Box(colour, 1, place(0, -width/2), place(value, width/2))
		span(2, 3, "ink", 1.5)
	case "stack":
		s.Box(colour, l.Opacity, place(row[2], -width/2), place(row[3], width/2))
	case "interval":
		span(2, 3, colour, 2)
		span(4, 5, colour, 5)
		s.Dot(colour, 1, 4.5, place(value, 0))
	default:
		span(2, 4, colour, 1.5)
		span(5, 3, colour, 1.5)
		s.Box(colour, 0.25, place(row[4], -width/2), place(row[5], width/2))
		s.Line(colour, 3, false, place(value, -width/2), place(value, width/2))
	}
}

func (s *still) cells(l layer) {
	if len(l.rows) == 0 {
		return
	}
	values := Each(l.rows, func(row []report.Num) float64 { return float64(row[2]) })
	least, most := slices.Min(values), slices.Max(values)
	for i, row := range l.rows {
		colour, strength := picture.Colour(l.Colour), (values[i]-least)/cmp.Or(most-least, 1)
		text := report.Figure(values[i], 3)
		if values[i] == math.Trunc(values[i]) {
			text = report.Figure(values[i], 1)
		}
		switch {
		case l.Diverging && values[i] < 0:
			colour, strength = "series-2", -values[i]/max(most, -least)
		case l.Diverging:
			strength = values[i] / cmp.Or(max(most, -least), 1)
		case l.Reversed:
			strength = 1 - strength
		}
		centre, halfWidth, halfHeight := s.point(row), s.x.cell()/2-0.75, s.y.cell()/2-0.75
		s.Box(colour, 0.06+0.54*strength, picture.Point{X: centre.X - halfWidth, Y: centre.Y - halfHeight}, picture.Point{X: centre.X + halfWidth, Y: centre.Y + halfHeight})
		if picture.Width(text) < 2*halfWidth && picture.TextSize < s.y.cell() {
			s.Text("ink", picture.Middle, centre, text)
		}
	}
}
