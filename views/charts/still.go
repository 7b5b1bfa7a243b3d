package charts

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts/picture"
)

// The measures of a still picture, in pixels.
const (
	stillWidth     = 680
	plotHeight     = 190
	tallestPlot    = 520
	lineHeight     = 1.5 * picture.TextSize
	categoryHeight = 21
	widestLabel    = 290
	padding        = 8
)

// still is a chart being drawn without a browser.
type still struct {
	*picture.Picture
	x, y     *ruler
	sideways bool
}

// Picture draws the chart for a document, from the same layers as the browser does. It has no title.
func (c Chart) Picture() *picture.Picture {
	layers := c.layers()
	fromZero := slices.ContainsFunc(layers, func(l layer) bool { return l.Shape == "bar" || l.Shape == "bin" || l.Fill })
	s := still{
		Picture: &picture.Picture{Width: stillWidth}, sideways: c.sideways(),
		x: newRuler(c.X, "x", layers, fromZero && c.sideways(), 6), y: newRuler(c.Y, "y", layers, fromZero, 5),
	}
	top, height := s.legend(legend(layers))+padding, float64(plotHeight)
	if slices.ContainsFunc(layers, func(l layer) bool { return l.Shape == "rule" && l.Name != "" }) {
		top += picture.TextSize
	}
	s.y.from, s.y.to = top+height, top
	if s.sideways {
		lanes := slices.Max(append(Each(layers, func(l layer) int { return l.Lanes }), 1))
		height = min(max(float64(len(c.Y.Labels)*max(categoryHeight, 9*lanes)), 4*categoryHeight), tallestPlot)
		s.y.from, s.y.to = top, top+height
	}
	s.x.from = lineHeight + padding + min(widest(s.y.labels), widestLabel) + padding
	s.x.to = stillWidth - padding
	if c.X.Labels == nil {
		s.x.from = max(s.x.from, padding+widest(s.x.labels)/2)
		s.x.to -= widest(s.x.labels) / 2
	}
	s.Height = top + height + 2*lineHeight + padding
	s.axes(top, top+height)
	for _, l := range layers {
		s.layer(l)
	}
	return s.Picture
}

func widest(labels []string) (width float64) {
	for _, label := range labels {
		width = max(width, picture.Width(picture.Fit(label, widestLabel)))
	}
	return width
}

// legend draws the keys in as many lines as they need, and gives their height.
func (s *still) legend(keys []key) (height float64) {
	const swatch = 18
	x := math.Inf(1)
	for _, k := range keys {
		name := picture.Fit(k.name, widestLabel)
		width := swatch + padding/2 + picture.Width(name)
		if x+width > stillWidth {
			x, height = 0, height+lineHeight
		}
		y, weight := height-lineHeight/2, 5.0
		if k.dashed {
			weight = 2
		}
		if k.opacity > 0 {
			s.Box(picture.Colour(k.colour), k.opacity, picture.Point{X: x, Y: y - weight}, picture.Point{X: x + swatch, Y: y + weight})
		} else {
			s.Line(picture.Colour(k.colour), weight, k.dashed, picture.Point{X: x, Y: y}, picture.Point{X: x + swatch, Y: y})
		}
		s.Text("ink", picture.Start, picture.Point{X: x + swatch + padding/2, Y: y}, name)
		x += width + 2*padding
	}
	return height
}

// axes writes only every so many labels where they would collide.
func (s *still) axes(top, bottom float64) {
	every := int(math.Ceil(picture.TextSize * float64(len(s.y.ticks)) / (bottom - top)))
	for i, tick := range s.y.ticks {
		y := s.y.at(report.Num(tick))
		if s.y.Labels == nil {
			s.Line("rule", 1, false, picture.Point{X: s.x.from, Y: y}, picture.Point{X: s.x.to, Y: y})
		}
		if i%every == 0 {
			s.Text("muted", picture.End, picture.Point{X: s.x.from - padding, Y: y}, picture.Fit(s.y.labels[i], widestLabel))
		}
	}
	const narrowest = 60
	room := (s.x.to - s.x.from) / float64(max(1, len(s.x.ticks)))
	needed := widest(s.x.labels)
	if s.x.Labels != nil {
		needed = min(needed, narrowest)
	}
	every = int(math.Ceil((needed + padding) / room))
	for i, tick := range s.x.ticks {
		x := s.x.at(report.Num(tick))
		if s.x.Labels == nil {
			s.Line("rule", 1, false, picture.Point{X: x, Y: top}, picture.Point{X: x, Y: bottom})
		}
		if i%every == 0 {
			s.Text("muted", picture.Middle, picture.Point{X: x, Y: bottom + lineHeight*0.7}, picture.Fit(s.x.labels[i], room*float64(every)-padding/2))
		}
	}
	s.Line("edge", 1, false, picture.Point{X: s.x.from, Y: bottom}, picture.Point{X: s.x.to, Y: bottom})
	s.Text("ink", picture.Middle, picture.Point{X: (s.x.from + s.x.to) / 2, Y: bottom + lineHeight*1.8}, picture.Fit(s.x.Name, s.x.to-s.x.from))
	name := picture.Fit(s.y.Name, s.Height)
	s.Upright("ink", picture.Point{X: lineHeight / 2, Y: max((top+bottom)/2, picture.Width(name)/2)}, name)
}

func (s *still) at(x, y report.Num) picture.Point { return picture.Point{X: s.x.at(x), Y: s.y.at(y)} }
