package bayes

import "gonum.org/v1/gonum/floats"

// Conditionals is a normal distribution for each group's coefficients.
type Conditionals struct {
	// Means has those of group after group.
	Means   []float64
	size    int
	factors []float64
}

// NewConditionals makes room for groups with this many coefficients each.
func NewConditionals(size, groups int) *Conditionals {
	return &Conditionals{Means: make([]float64, groups*size), size: size, factors: make([]float64, groups*size*size)}
}

// Of is a view of one group's distribution.
func (c *Conditionals) Of(j int) Normal {
	k := c.size
	return Normal{Mean: c.Means[j*k:][:k], Precision: Factor{Size: k, Values: c.factors[j*k*k:][:k*k]}}
}

// SolveLower applies each group's [Factor.SolveLower] to its part of x.
func (c *Conditionals) SolveLower(x []float64) { c.each(x, Factor.SolveLower) }

// SolveUpper applies each group's [Factor.SolveUpper] to its part of x.
func (c *Conditionals) SolveUpper(x []float64) { c.each(x, Factor.SolveUpper) }

func (c *Conditionals) each(x []float64, solve func(Factor, []float64)) {
	if c.size == 1 {
		floats.Div(x, c.factors)
		return
	}
	for j := range len(x) / c.size {
		solve(c.Of(j).Precision, x[j*c.size:])
	}
}
