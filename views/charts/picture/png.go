package picture

import (
	"image"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

// zoom is the PNG's pixels to each of the picture's, which prints at about 250 dots an inch.
const zoom = 2.5

// PNG writes the picture in its light colours, on white.
func (p *Picture) PNG(w io.Writer) error {
	face, err := opentype.NewFace(typeface(), &opentype.FaceOptions{Size: TextSize * zoom, DPI: 72})
	if err != nil {
		return err
	}
	c := canvas{RGBA: image.NewRGBA(image.Rect(0, 0, int(p.Width*zoom), int(p.Height*zoom))), face: face}
	draw.Draw(c.RGBA, c.Rect, image.White, image.Point{}, draw.Src)
	for _, e := range p.elements {
		colour := e.colour.light()
		colour.A = uint8(255 * e.opacity)
		switch paint := image.NewUniform(colour); {
		case e.text != "":
			c.write(paint, e)
		case e.radius > 0:
			c.fill(paint, circle(e.points[0], e.radius))
		case e.weight > 0:
			c.fill(paint, stroke(e)...)
		default:
			c.fill(paint, e.points)
		}
	}
	return png.Encode(w, c.RGBA)
}

type canvas struct {
	*image.RGBA
	face       font.Face
	rasterizer vector.Rasterizer
}

// fill paints the union of some polygons, which must all wind the same way. It works only on the pixels
// that they span.
func (c *canvas) fill(paint image.Image, polygons ...[]Point) {
	var span image.Rectangle
	for _, polygon := range polygons {
		for _, p := range polygon {
			x, y := int(p.X*zoom), int(p.Y*zoom)
			span = span.Union(image.Rect(x-1, y-1, x+2, y+2))
		}
	}
	if span = span.Intersect(c.Rect); span.Empty() {
		return
	}
	c.rasterizer.Reset(span.Dx(), span.Dy())
	for _, polygon := range polygons {
		for i, p := range polygon {
			x, y := float32(p.X*zoom-float64(span.Min.X)), float32(p.Y*zoom-float64(span.Min.Y))
			if i == 0 {
				c.rasterizer.MoveTo(x, y)
			} else {
				c.rasterizer.LineTo(x, y)
			}
		}
		c.rasterizer.ClosePath()
	}
	c.rasterizer.Draw(c.RGBA, span, paint, image.Point{})
}

func circle(centre Point, radius float64) []Point {
	points := make([]Point, 20)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(points)))
		points[i] = Point{centre.X + radius*cos, centre.Y + radius*sin}
	}
	return points
}

// stroke gives a rectangle for each stretch of a line, or each dash, and a circle for each joint.
func stroke(e element) (polygons [][]Point) {
	travelled := 0.0
	for i, to := range e.points[1:] {
		from := e.points[i]
		length := math.Hypot(to.X-from.X, to.Y-from.Y)
		beside := func(distance, side float64) Point {
			along, across := distance/length, side*e.weight/2/length
			return Point{from.X + along*(to.X-from.X) + across*(to.Y-from.Y), from.Y + along*(to.Y-from.Y) - across*(to.X-from.X)}
		}
		piece := func(start, end float64) {
			if start < end {
				polygons = append(polygons, []Point{beside(start, 1), beside(end, 1), beside(end, -1), beside(start, -1)})
			}
		}
		if e.dashed {
			for start := -math.Mod(travelled, dash+space); start < length; start += dash + space {
				piece(max(0, start), min(length, start+dash))
			}
		} else if piece(0, length); i > 0 {
			polygons = append(polygons, circle(from, e.weight/2))
		}
		travelled += length
	}
	return polygons
}

func (c *canvas) write(paint image.Image, e element) {
	width, height := font.MeasureString(c.face, e.text).Ceil()+2, int(2*TextSize*zoom)
	mask := image.NewAlpha(image.Rect(0, 0, width, height))
	writer := font.Drawer{Dst: mask, Src: image.Opaque, Face: c.face, Dot: fixed.P(1, height/2+int(math.Round(baseline*zoom)))}
	writer.DrawString(e.text)
	corner := image.Pt(int(e.points[0].X*zoom-float64(e.anchor)*float64(width)), int(e.points[0].Y*zoom)-height/2)
	if e.upright {
		turned := image.NewAlpha(image.Rect(0, 0, height, width))
		for y := range height {
			for x := range width {
				turned.SetAlpha(y, width-1-x, mask.AlphaAt(x, y))
			}
		}
		mask, corner = turned, image.Pt(int(e.points[0].X*zoom)-height/2, int(e.points[0].Y*zoom)-width/2)
	}
	draw.DrawMask(c.RGBA, mask.Rect.Add(corner), paint, image.Point{}, mask, image.Point{}, draw.Over)
}
