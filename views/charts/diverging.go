package charts

import "github.com/foldwise/foldwise/analytics/report"

// DivergingBars stacks the shares of a scale's levels on each side of its middle (Heiberger and
// Robbins 2014). Each side has one colour, which is stronger further out.
type DivergingBars struct {
	// Levels run from lowest to highest.
	Levels []string
	// Shares has those of the levels, for each category.
	Shares [][]report.Num
}

func (m DivergingBars) layers(c *Chart) (all []layer) {
	const faintest = 0.35
	count := len(m.Levels)
	side := count / 2
	from := Each(m.Shares, func(shares []report.Num) (start report.Num) {
		for _, share := range shares[:side] {
			start -= share
		}
		return start - report.Num(count%2)*shares[side]/2
	})
	for k, name := range m.Levels {
		colour, depth := Palette(1), k
		if k >= count-side {
			colour, depth = Palette(0), count-1-k
		} else if k == side {
			colour, depth = Grey, side-1
		}
		shares := Each(m.Shares, func(shares []report.Num) report.Num { return shares[k] })
		to := make([]report.Num, len(from))
		for i, share := range shares {
			to[i] = from[i] + share
		}
		l := c.perCategory("stack", name, colour, shares)
		l.Opacity = 1 - (1-faintest)*float64(depth)/float64(max(1, side-1))
		c.limits(&l, "Drawn", from, to)
		all, from = append(all, l), to
	}
	return all
}
