package mars

import "slices"

// shape is how a factor depends on its feature.
type shape string

const (
	rising   shape = "above"  // max(0, x − knot)
	falling  shape = "below"  // max(0, knot − x)
	straight shape = "linear" // x − knot
)

// factor is a function of one standardised feature. It is part of saved models.
type factor struct {
	Feature int     `json:"feature"`
	Shape   shape   `json:"shape"`
	Knot    float64 `json:"knot"`
}

// term is a product of factors. The intercept has none.
type term []factor

func (t term) uses(feature int) bool {
	return slices.ContainsFunc(t, func(f factor) bool { return f.Feature == feature })
}

func (t term) times(f factor) term { return append(slices.Clip(t), f) }

// values evaluates the term on the given number of rows.
func (t term) values(columns [][]float64, rows int) []float64 {
	product := slices.Repeat([]float64{1}, rows)
	for _, f := range t {
		for i, x := range columns[f.Feature] {
			switch f.Shape {
			case rising:
				product[i] *= max(0, x-f.Knot)
			case falling:
				product[i] *= max(0, f.Knot-x)
			case straight:
				product[i] *= x - f.Knot
			}
		}
	}
	return product
}
