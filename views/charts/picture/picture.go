// Package picture is a drawing of lines, shapes and text that needs no browser. It is written as SVG or PNG.
//
// It is the application's wiring, not an API: its names may change in any release.
package picture

import (
	"cmp"
	"fmt"
	"html"
	"image/color"
	"strconv"
	"strings"
)

// TextSize is the size of all text, in the picture's pixels.
const TextSize = 13

// Point is in pixels from the top left corner.
type Point struct{ X, Y float64 }

// Colour names a colour variable of the stylesheet, such as "accent" or "series-1".
type Colour string

// Light has the stylesheet's light colours, for files that cannot follow it.
var Light = map[Colour]color.NRGBA{
	"surface": {0xff, 0xff, 0xff, 0xff}, "ink": {0x1c, 0x21, 0x27, 0xff}, "muted": {0x58, 0x61, 0x6b, 0xff},
	"rule": {0xe0, 0xdd, 0xd5, 0xff}, "edge": {0x8b, 0x91, 0x99, 0xff}, "accent": {0x13, 0x5e, 0x8a, 0xff},
	"series-1": {0x00, 0x72, 0xb2, 0xff}, "series-2": {0xd5, 0x5e, 0x00, 0xff}, "series-3": {0x00, 0x9e, 0x73, 0xff},
	"series-4": {0xcc, 0x79, 0xa7, 0xff}, "series-5": {0xe6, 0x9f, 0x00, 0xff}, "series-6": {0x56, 0xb4, 0xe9, 0xff},
	"series-7": {0x5d, 0x3a, 0x9b, 0xff}, "series-8": {0x7a, 0x7a, 0x7a, 0xff},
}

func (c Colour) light() color.NRGBA { return cmp.Or(Light[c], Light["accent"]) }

// Anchor is the share of a text's width that lies before its point.
type Anchor float64

// The anchors.
const (
	Start  Anchor = 0
	Middle Anchor = 0.5
	End    Anchor = 1
)

// Picture is things drawn in order.
type Picture struct {
	Width, Height float64
	elements      []element
}

// element is a text, a dot, a line or else a polygon.
type element struct {
	points  []Point
	colour  Colour
	opacity float64

	text    string
	anchor  Anchor
	upright bool

	radius float64
	weight float64
	dashed bool
}

// Line joins points.
func (p *Picture) Line(colour Colour, weight float64, dashed bool, points ...Point) {
	if len(points) > 1 {
		p.elements = append(p.elements, element{points: points, colour: colour, opacity: 1, weight: weight, dashed: dashed})
	}
}

// Polygon fills the area within points.
func (p *Picture) Polygon(colour Colour, opacity float64, points ...Point) {
	if len(points) > 2 {
		p.elements = append(p.elements, element{points: points, colour: colour, opacity: opacity})
	}
}

// Box fills the rectangle with two opposite corners.
func (p *Picture) Box(colour Colour, opacity float64, a, b Point) {
	p.Polygon(colour, opacity, a, Point{b.X, a.Y}, b, Point{a.X, b.Y})
}

// Dot fills a circle.
func (p *Picture) Dot(colour Colour, opacity, radius float64, centre Point) {
	p.elements = append(p.elements, element{points: []Point{centre}, colour: colour, opacity: opacity, radius: radius})
}

// Text writes a line whose middle is level with a point.
func (p *Picture) Text(colour Colour, anchor Anchor, at Point, text string) {
	if text = Printable(text); text != "" {
		p.elements = append(p.elements, element{points: []Point{at}, colour: colour, opacity: 1, text: text, anchor: anchor})
	}
}

// Upright writes a line that reads upwards, centred on a point.
func (p *Picture) Upright(colour Colour, at Point, text string) {
	if text = Printable(text); text != "" {
		p.elements = append(p.elements, element{points: []Point{at}, colour: colour, opacity: 1, text: text, anchor: Middle, upright: true})
	}
}

// Printable puts text on one line, without the characters that XML forbids or that reverse its direction.
func Printable(text string) string {
	return strings.Join(strings.Fields(strings.Map(func(r rune) rune {
		switch {
		case r < ' ':
			return ' '
		case r == 0xFFFE, r == 0xFFFF, r >= 0x202A && r <= 0x202E, r >= 0x2066 && r <= 0x2069:
			return -1
		}
		return r
	}, text)), " ")
}

// baseline is how far below its point a text stands.
const baseline = 0.35 * TextSize

// SVG writes the picture as one element. With themed, its colours follow the page's stylesheet.
func (p *Picture) SVG(themed bool) string {
	var out strings.Builder
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]s %[2]s" width="%[1]s" height="%[2]s" font-family="Arial, Helvetica, sans-serif" font-size="%[3]d">`,
		short(p.Width), short(p.Height), TextSize)
	for _, e := range p.elements {
		c, at := e.colour.light(), e.points[0]
		paint := fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
		if _, known := Light[e.colour]; themed && known {
			paint = "var(--" + string(e.colour) + ")"
		}
		switch {
		case e.text != "":
			turn := ""
			if e.upright {
				turn = fmt.Sprintf(` transform="rotate(-90 %s %s)"`, short(at.X), short(at.Y))
			}
			fmt.Fprintf(&out, `<text x="%s" y="%s" fill="%s" text-anchor="%s"%s>%s</text>`,
				short(at.X), short(at.Y+baseline), paint, map[Anchor]string{Start: "start", Middle: "middle", End: "end"}[e.anchor], turn, html.EscapeString(e.text))
		case e.radius > 0:
			fmt.Fprintf(&out, `<circle cx="%s" cy="%s" r="%s" fill="%s" fill-opacity="%.2f"/>`, short(at.X), short(at.Y), short(e.radius), paint, e.opacity)
		case e.weight > 0:
			dashes := ""
			if e.dashed {
				dashes = fmt.Sprintf(` stroke-dasharray="%d %d"`, dash, space)
			}
			fmt.Fprintf(&out, `<polyline points="%s" fill="none" stroke="%s" stroke-width="%s" stroke-linejoin="round"%s/>`, pointList(e.points), paint, short(e.weight), dashes)
		default:
			fmt.Fprintf(&out, `<polygon points="%s" fill="%s" fill-opacity="%.2f"/>`, pointList(e.points), paint, e.opacity)
		}
	}
	return out.String() + "</svg>"
}

// A dashed line draws for dash pixels, and then rests for space.
const dash, space = 5, 4

func short(x float64) string { return strings.TrimSuffix(strconv.FormatFloat(x, 'f', 1, 64), ".0") }

func pointList(points []Point) string {
	pairs := make([]string, len(points))
	for i, p := range points {
		pairs[i] = short(p.X) + "," + short(p.Y)
	}
	return strings.Join(pairs, " ")
}
