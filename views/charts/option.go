package charts

import (
	"slices"

	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
	"github.com/go-echarts/go-echarts/v2/types"
)

// drawing is what the script is sent. go-echarts' own renderer is never used: it fetches ECharts
// from elsewhere, and writes users' text into a script.
type drawing struct {
	Title  string           `json:"title"`
	Option map[string]any   `json:"option"`
	Scales map[string]Scale `json:"scales"`
	// Layers has an entry for each of the option's series.
	Layers []layer `json:"layers"`
}

func (c *Chart) drawing(layers []layer) drawing {
	fromZero := slices.ContainsFunc(layers, func(l layer) bool { return l.Shape == "bar" || l.Shape == "bin" || l.Fill })
	chart := echarts.NewLine()
	chart.SetGlobalOptions(
		echarts.WithAnimation(false),
		echarts.WithLegendOpts(opts.Legend{Show: opts.Bool(false)}),
		echarts.WithTooltipOpts(opts.Tooltip{Show: opts.Bool(false)}),
		echarts.WithXAxisOpts(opts.XAxis{
			Name: c.X.Name, Type: c.X.kind(), Data: c.X.Labels, Min: c.X.Min, Max: c.X.Max,
			MinInterval: c.X.leastStep(), Scale: opts.Bool(!fromZero || !c.sideways()),
		}),
		echarts.WithYAxisOpts(opts.YAxis{
			Name: c.Y.Name, Type: c.Y.kind(), Data: c.Y.Labels, Min: c.Y.Min, Max: c.Y.Max,
			MinInterval: c.Y.leastStep(), Scale: opts.Bool(!fromZero), Inverse: opts.Bool(c.sideways()),
		}),
	)
	chart.MultiSeries = Each(layers, layer.series)
	return drawing{Title: c.Title, Option: chart.JSON(), Scales: map[string]Scale{"x": c.X.Scale, "y": c.Y.Scale}, Layers: layers}
}

func (a Axis) kind() string {
	switch {
	case a.Labels != nil:
		return "category"
	case a.Scale == Log:
		return "log"
	}
	return "value"
}

func (a Axis) leastStep() float64 {
	return map[Scale]float64{Whole: 1, Date: 1}[a.Scale]
}

func (l layer) series() echarts.SingleSeries {
	s := echarts.SingleSeries{Name: l.Name, Data: l.rows}
	switch l.Shape {
	case "line":
		s.Type, s.ShowSymbol, s.Symbol, s.SymbolSize = types.ChartLine, opts.Bool(l.Dots || len(l.rows) == 1), "circle", 6
		s.LineStyle = l.stroke()
		if l.Step {
			s.Step = "end"
		}
		if l.Fill {
			s.AreaStyle = &opts.AreaStyle{Opacity: opts.Float(0.1)}
		}
	case "dot":
		size, opacity := l.dot()
		s.Type, s.SymbolSize, s.ItemStyle = types.ChartScatter, size, &opts.ItemStyle{Opacity: opts.Float(opacity)}
	default:
		s.Type, s.Encode = types.ChartCustom, &opts.Encode{X: l.along("x"), Y: l.along("y")}
	}
	return s
}

func (l layer) stroke() *opts.LineStyle {
	stroke := &opts.LineStyle{Width: 2.25}
	if l.Thin || l.Guide {
		stroke.Width = 1
	}
	if l.Dashed {
		stroke.Type = "dashed"
	}
	return stroke
}

// dot makes a crowd of points smaller and fainter, so that its density shows.
func (l layer) dot() (size int, opacity float32) {
	switch {
	case l.Large:
		return 13, 1
	case len(l.rows) > 300:
		return 5, 0.55
	}
	return 7, 0.7
}

// along lists the columns that an axis must reach.
func (l layer) along(axis string) (columns []int) {
	for i, c := range l.Columns {
		if c.Axis == axis {
			columns = append(columns, i)
		}
	}
	return columns
}
