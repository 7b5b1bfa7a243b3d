package charts

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/report"
)

// Line joins points in order, and breaks at any that is undefined.
type Line struct {
	Name   string
	Colour Colour
	X, Y   []report.Num
	// Lower and Upper, if set, bound a band. Range names it, if it is not a 95% interval.
	Lower, Upper []report.Num
	Range        string
	// Notes adds a line to each point's tooltip.
	Notes []string
	// Step holds each value until the next x, and Fill shades down to zero.
	Step, Dashed, Dots, Fill, Thin bool
}

func (m Line) layers(c *Chart) []layer {
	line := c.place("line", m.Name, m.Colour, m.X, m.Y)
	line.Notes, line.style = m.Notes, style{Step: m.Step, Dashed: m.Dashed, Dots: m.Dots, Fill: m.Fill, Thin: m.Thin}
	if m.Lower == nil {
		return []layer{line}
	}
	c.limits(&line, m.Range, m.Lower, m.Upper)
	return append(Area{m.Name, m.Colour, m.X, m.Lower, m.Upper}.layers(c), line)
}

// Area shades between two curves, as a guide.
type Area struct {
	Name            string
	Colour          Colour
	X, Lower, Upper []report.Num
}

func (m Area) layers(c *Chart) []layer {
	band := c.place("band", m.Name, m.Colour, m.X, m.Lower)
	c.measure(&band, "", m.Upper)
	band.Guide = true
	return []layer{band}
}

// Guide is a dashed line to judge the data against.
type Guide struct {
	Name string
	X, Y []report.Num
}

func (m Guide) layers(c *Chart) []layer {
	line := c.place("line", m.Name, Grey, m.X, m.Y)
	line.Guide, line.Dashed = true, true
	return []layer{line}
}

// Diagonal is the guide on which y equals x.
func Diagonal(name string, from, to report.Num) Guide {
	return Guide{name, []report.Num{from, to}, []report.Num{from, to}}
}

type rule struct {
	label string
	x, y  report.Num
}

// AtX is an upright reference line. Its label may be empty.
func AtX(x report.Num, label string) Mark { return rule{label, x, report.Undefined()} }

// AtY is a level reference line. Its label may be empty.
func AtY(y report.Num, label string) Mark { return rule{label, report.Undefined(), y} }

func (m rule) layers(c *Chart) []layer {
	l := c.place("rule", m.label, Grey, []report.Num{m.x}, []report.Num{m.y})
	if !l.rows[0][0].Defined() && !l.rows[0][1].Defined() {
		return nil
	}
	l.Guide = true
	return []layer{l}
}

// Density is a Gaussian kernel estimate with Silverman's (1986, eq. 3.31) bandwidth, as R's density
// has. A sample with no spread gives an empty line.
func Density(name string, colour Colour, sample []report.Num) Line {
	line, xs := Line{Name: name, Colour: colour, Fill: true}, sorted(sample)
	if len(xs) < 2 || xs[0] == xs[len(xs)-1] {
		return line
	}
	spread, n := stat.StdDev(xs, nil), float64(len(xs))
	if iqr := quantile(xs, 0.75) - quantile(xs, 0.25); iqr > 0 {
		spread = min(spread, iqr/1.34)
	}
	const points = 96
	width := 0.9 * spread * math.Pow(n, -0.2)
	low, high := xs[0]-3*width, xs[len(xs)-1]+3*width
	for i := range points {
		at, sum := low+(high-low)*float64(i)/(points-1), 0.0
		for _, x := range xs {
			z := (at - x) / width
			sum += math.Exp(-z * z / 2)
		}
		line.X, line.Y = append(line.X, report.Num(at)), append(line.Y, report.Num(sum/(n*width*math.Sqrt(2*math.Pi))))
	}
	return line
}

// sorted leaves out what is undefined.
func sorted(sample []report.Num) []float64 {
	xs := slices.DeleteFunc(report.Floats(sample), func(x float64) bool { return !report.Num(x).Defined() })
	slices.Sort(xs)
	return xs
}

// quantile is R's type 7.
func quantile(sorted []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(sorted)-1))
	below := sorted[int(whole)]
	return below + part*(sorted[min(int(whole)+1, len(sorted)-1)]-below)
}
