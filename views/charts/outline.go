package charts

import "github.com/foldwise/foldwise/analytics/report"

// Outline is a guide drawn around the points of the same name, such as an ellipse.
type Outline struct {
	Name   string
	Colour Colour
	X, Y   []report.Num
}

func (m Outline) layers(c *Chart) []layer {
	line := c.place("line", m.Name, m.Colour, m.X, m.Y)
	line.Guide = true
	return []layer{line}
}
