package tabulate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
)

// cells is the weighted totals behind one table. Every figure is a ratio of sums of them, and gets its
// variance from their covariance by the delta method.
type cells struct {
	// Each group has width totals. With levels they are the weight of each, and otherwise the weight
	// and the weighted sum about centre. The rows in no group come after the last.
	groups, width int
	centre        float64
	totals        []float64
	covariance    vec.Matrix
	// rows and squares count each group's rows, and sum their squared weights.
	rows    []int
	squares []float64
}

// ratio is an estimate, with its gradient in the totals.
type ratio struct {
	value, weight float64
	gradient      []float64
}

// ratio is Σ top·totals / Σ bottom·totals over the groups from one up to another.
func (c *cells) ratio(from, to int, top, bottom []float64) ratio {
	r := ratio{gradient: make([]float64, len(c.totals))}
	for g := from; g < to; g++ {
		r.value += vec.Dot(top, c.totals[g*c.width:])
		r.weight += vec.Dot(bottom, c.totals[g*c.width:])
	}
	r.value /= r.weight
	for at := from * c.width; at < to*c.width; at++ {
		r.gradient[at] = (top[at%c.width] - r.value*bottom[at%c.width]) / r.weight
	}
	return r
}

// product is the covariance of two estimates with these gradients.
func (c *cells) product(a, b []float64) (sum float64) {
	for k, x := range a {
		if x != 0 {
			sum += x * vec.Dot(b, c.covariance.Row(k))
		}
	}
	return sum
}

func (q question) answered(row int) bool {
	if q.levels != nil {
		return !q.levels.Missing(row)
	}
	return !math.IsNaN(q.numbers[row])
}

func (s *study) groupOf(row int) int {
	if s.groups.Missing(row) {
		return len(s.groups.Levels)
	}
	return int(s.groups.Codes[row])
}

// count keeps the rows without an answer in the design, as a domain's estimate must.
func (s *study) count(ctx context.Context, q question) (c *cells, err error) {
	groups := len(s.groups.Levels)
	c = &cells{groups: groups, width: 2, centre: stats.Mean(q.numbers), rows: make([]int, groups+1), squares: make([]float64, groups+1)}
	if q.levels != nil {
		c.width = len(q.levels.Levels)
	}
	c.totals, c.covariance, err = s.design.Totals(ctx, (groups+1)*c.width, func(row int, add func(int, float64)) {
		if !q.answered(row) {
			return
		}
		g, w := s.groupOf(row), s.weights[row]
		c.rows[g]++
		c.squares[g] += w * w
		if q.levels != nil {
			add(g*c.width+int(q.levels.Codes[row]), w)
		} else {
			add(2*g, w)
			add(2*g+1, w*(q.numbers[row]-c.centre))
		}
	})
	return c, err
}

// meanTerms gives what each total of a group adds to the top and the bottom of its centred mean.
func (c *cells) meanTerms(q question) (top, bottom []float64) {
	if q.levels == nil {
		return []float64{0, 1}, []float64{1, 0}
	}
	top = make([]float64, c.width)
	for row, x := range q.numbers {
		if q.answered(row) {
			top[q.levels.Codes[row]] = x - c.centre
		}
	}
	return top, stats.MeanOne(nil, c.width)
}

func (s *study) tabulate(ctx context.Context, q question) (Table, error) {
	c, err := s.count(ctx, q)
	if err != nil {
		return Table{}, err
	}
	t := Table{Column: q.name, Ordered: q.ordered, All: s.summarise(q, c, "All", 0, c.groups+1)}
	if q.levels != nil {
		t.Levels = q.levels.Levels
	}
	if s.spec.By == "" {
		return t, nil
	}
	var present []int
	for g, label := range s.groups.Levels {
		if c.rows[g] > 0 {
			t.Groups, present = append(t.Groups, s.summarise(q, c, label, g, g+1)), append(present, g)
		}
	}
	df := float64(s.design.DF(func(row int) bool { return q.answered(row) && !s.groups.Missing(row) }))
	if q.levels != nil {
		t.Test = c.testShares(present, df)
	} else {
		t.Test = c.testMeans(present, df)
	}
	return t, ctx.Err()
}

// summarise describes the groups from one up to another, taken together.
func (s *study) summarise(q question, c *cells, label string, from, to int) Group {
	g, squares := Group{Label: label}, 0.0
	for own := from; own < to; own++ {
		g.Rows += c.rows[own]
		squares += c.squares[own]
	}
	t := math.NaN()
	if df := s.design.DF(func(row int) bool { return q.answered(row) && from <= s.groupOf(row) && s.groupOf(row) < to }); df > 0 {
		t = distuv.StudentsT{Sigma: 1, Nu: float64(df)}.Quantile(0.975)
	}
	top, bottom := c.meanTerms(q)
	if q.numbers != nil {
		r := c.ratio(from, to, top, bottom)
		mean, se := c.centre+r.value, math.Sqrt(max(0, c.product(r.gradient, r.gradient)))
		g.Mean = &Interval{report.Num(mean), report.Num(se), report.Num(mean - t*se), report.Num(mean + t*se)}
	}
	for level := 0; q.levels != nil && level < c.width; level++ {
		clear(top)
		top[level] = 1
		r := c.ratio(from, to, top, bottom)
		g.Shares = append(g.Shares, wilson(r.value, max(0, c.product(r.gradient, r.gradient)), r.weight*r.weight/squares, t))
	}
	return g
}

// wilson is Wilson's interval at the effective size p(1 − p)/variance (Korn and Graubard 1998). A share
// of 0 or 1 has no variance to go by, and takes Kish's size.
func wilson(p, variance, kish, t float64) Interval {
	size := kish
	if variance > 1e-20 && p*(1-p) > 1e-12 {
		size = p * (1 - p) / variance
	}
	k := t * t / size
	centre, half := (p+k/2)/(1+k), math.Sqrt(max(0, k*p*(1-p))+k*k/4)/(1+k)
	return Interval{report.Num(p), report.Num(math.Sqrt(variance)), report.Num(max(0, centre-half)), report.Num(min(1, centre+half))}
}
