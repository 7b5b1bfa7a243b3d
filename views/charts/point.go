package charts

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
)

// Points is a scatter. Along an axis of categories its points are spread a little, to part them.
type Points struct {
	Name   string
	Colour Colour
	// Colours, if set, has one for each point.
	Colours []Colour
	X, Y    []report.Num
	// Notes adds a line to each point's tooltip. Labelled writes it beside the point too.
	Notes           []string
	Large, Labelled bool
}

func (m Points) layers(c *Chart) []layer {
	l := c.place("dot", m.Name, m.Colour, m.X, m.Y)
	l.Colours, l.Notes, l.Large, l.Labelled = m.Colours, m.Notes, m.Large, m.Labelled
	return []layer{l}
}

// Intervals is an estimate and its limits for each category: a forest plot. Several on one chart
// stand side by side.
type Intervals struct {
	Name    string
	Colour  Colour
	Colours []Colour
	// At places the estimates along an x axis of numbers, in place of categories.
	At                   []report.Num
	Values, Lower, Upper []report.Num
	// Range names the limits, if they are not a 95% interval.
	Range string
	// InnerLower and InnerUpper, if set, bound a thicker line, which InnerRange names.
	InnerLower, InnerUpper []report.Num
	InnerRange             string
	Notes                  []string
}

func (m Intervals) layers(c *Chart) []layer {
	l := c.perCategory("interval", m.Name, m.Colour, m.Values)
	if m.At != nil {
		l = c.place("interval", m.Name, m.Colour, m.At, m.Values)
	}
	l.Colours, l.Notes = m.Colours, m.Notes
	c.limits(&l, m.Range, m.Lower, m.Upper)
	if m.InnerLower != nil {
		c.limits(&l, m.InnerRange, m.InnerLower, m.InnerUpper)
	}
	return []layer{l}
}

// Boxes is a box plot for each category. Whiskers reach the furthest value within one and a half
// box lengths (Tukey 1977).
type Boxes struct {
	Colour  Colour
	Colours []Colour
	Samples [][]report.Num
	// Dots draws the values too, or an even pick of a hundred from each sample.
	Dots bool
}

const mostDots = 100

func (m Boxes) layers(c *Chart) []layer {
	var five [5][]report.Num
	dots := Points{Colour: m.Colour}
	for i, sample := range m.Samples {
		xs := sorted(sample)
		for k, value := range fiveNumbers(xs) {
			five[k] = append(five[k], value)
		}
		for k := range min(len(xs), mostDots) {
			if len(xs) > mostDots {
				k = k * (len(xs) - 1) / (mostDots - 1)
			}
			dots.X, dots.Y = append(dots.X, report.Num(i)), append(dots.Y, report.Num(xs[k]))
			if m.Colours != nil {
				dots.Colours = append(dots.Colours, m.Colours[i])
			}
		}
	}
	box := c.perCategory("box", "", m.Colour, five[2])
	box.Colours, box.Notes = m.Colours, slices.Repeat([]string{"Median"}, len(m.Samples))
	c.limits(&box, "Whiskers", five[0], five[4])
	c.limits(&box, "Middle half", five[1], five[3])
	if !m.Dots {
		return []layer{box}
	}
	if c.sideways() {
		dots.X, dots.Y = dots.Y, dots.X
	}
	return append([]layer{box}, dots.layers(c)...)
}

func fiveNumbers(xs []float64) []report.Num {
	if len(xs) == 0 {
		return slices.Repeat([]report.Num{report.Undefined()}, 5)
	}
	lower, upper := quantile(xs, 0.25), quantile(xs, 0.75)
	reach := 1.5 * (upper - lower)
	near := slices.DeleteFunc(slices.Clone(xs), func(x float64) bool { return x < lower-reach || x > upper+reach })
	return Nums([]float64{min(near[0], lower), lower, quantile(xs, 0.5), upper, max(near[len(near)-1], upper)})
}

// Reach draws nothing, but stretches the axes to these values, so that several charts can share a scale.
type Reach struct{ X, Y []report.Num }

func (m Reach) layers(c *Chart) []layer {
	none := func(n int) []report.Num { return slices.Repeat([]report.Num{report.Undefined()}, n) }
	l := c.place("reach", "", Grey, slices.Concat(m.X, none(len(m.Y))), slices.Concat(none(len(m.X)), m.Y))
	l.Guide = true
	return []layer{l}
}
