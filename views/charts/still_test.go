package charts_test

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/static"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/charts/picture"
)

func TestAPicturesBarsAreInProportion(t *testing.T) {
	chart := charts.Chart{
		X: charts.Axis{Name: "Cost"}, Y: charts.Axis{Name: "Policy", Labels: []string{"a", "b"}},
		Marks: []charts.Mark{charts.Bars{Values: []report.Num{80, 20}, Colours: []charts.Colour{charts.Palette(0), charts.Palette(1)}}},
	}
	var file bytes.Buffer
	if err := chart.Picture().PNG(&file); err != nil {
		t.Fatal(err)
	}
	drawn, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	pixels := map[color.Color]float64{}
	for y := range drawn.Bounds().Dy() {
		for x := range drawn.Bounds().Dx() {
			pixels[color.NRGBAModel.Convert(drawn.At(x, y))]++
		}
	}
	if ratio := pixels[picture.Light["series-1"]] / pixels[picture.Light["series-2"]]; !(math.Abs(ratio-4) < 0.25) {
		t.Errorf("bars of 80 and 20 have areas in the ratio %v", ratio)
	}
}

func TestAPicturesAxesSuitAwkwardValues(t *testing.T) {
	none := report.Undefined()
	for _, c := range []struct {
		scale charts.Scale
		y     []report.Num
		tick  string
	}{
		{charts.Linear, []report.Num{5, 5, 5}, ">5<"}, {charts.Linear, []report.Num{0, none, 0}, ">0<"},
		{charts.Linear, []report.Num{0.1, 0.2, 0.31}, ">0.3<"}, {charts.Linear, []report.Num{-1e140, 0, 1e140}, ">1e+140<"},
		{charts.Linear, []report.Num{1e5, 2e5, 3e5}, ">200,000<"}, {charts.Percent, []report.Num{0.1, 0.2, 0.5}, ">30%<"},
		{charts.Log, []report.Num{0, 0.001, 100}, ">0.01<"}, {charts.Log, []report.Num{0.7, 1, 1.6}, ">1.5<"},
		{charts.Date, []report.Num{0, 1, 2}, ">1970-01-02<"},
	} {
		chart := charts.Chart{Y: charts.Axis{Scale: c.scale}, Marks: []charts.Mark{charts.Line{X: []report.Num{1000, 1500, 2000}, Y: c.y, Dashed: true}}}
		if svg := chart.Picture().SVG(false); !strings.Contains(svg, c.tick) || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Errorf("%v lacks the tick %s:\n%s", c.y, c.tick, svg)
		}
	}
}

func TestAPicturesColoursAreTheStylesheets(t *testing.T) {
	sheet := string(static.Bytes(static.Stylesheet))
	for name, c := range picture.Light {
		if rule := fmt.Sprintf("--%s: #%02x%02x%02x;", name, c.R, c.G, c.B); !strings.Contains(sheet, rule) {
			t.Errorf("the stylesheet has no %s", rule)
		}
	}
}
