package samples

import (
	"bufio"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Simulation is a table that is ready to be drawn.
type Simulation struct {
	system
	recipe
}

// Simulate checks the options for one of the simulated samples.
func Simulate(id string, o Options) (*Simulation, error) {
	var ids []string
	r := o.recipe()
	for _, s := range systems(r) {
		if ids = append(ids, s.id); s.id != id {
			continue
		}
		if err := o.check(id == twoClassID); err != nil {
			return nil, err
		}
		return &Simulation{s, r}, nil
	}
	return nil, fault.Fieldf("sample", "There is no simulated example %q. Choose from %s.", id, report.List(ids, len(ids)))
}

// Name tells it from any other.
func (s *Simulation) Name() string { return s.id + " (" + s.String() + ")" }

// Size gives its columns, and roughly the bytes of its CSV.
func (s *Simulation) Size() (columns int, bytes float64) {
	columns, cell := s.columns+s.noise+s.correlated+1, 9.0
	if s.binary {
		cell = 2
	}
	return columns, float64(s.rows) * float64(columns) * cell
}

// WriteCSV draws the rows. The added columns have a random stream of their own, so asking for them
// leaves the others as they were, and more rows continue the same table.
func (s *Simulation) WriteCSV(ctx context.Context, w io.Writer) error {
	out := bufio.NewWriter(w)
	line := header(header(header(nil, "x", s.columns), "noise", s.noise), "corr", s.correlated)
	line = append(line, "y\n"...)
	main, extra := task.Rand(s.seed, s.columns), task.Rand(s.seed, s.columns, 1)
	x, added := make([]float64, s.columns+1), make([]float64, s.noise+s.correlated)
	for range s.rows {
		if _, err := out.Write(line); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		s.predictors(main, x)
		s.irrelevant(extra, added)
		line = append(cells(cells(line[:0], x[1:]), added), s.outcome(main, x)+"\n"...)
	}
	if _, err := out.Write(line); err != nil {
		return err
	}
	return out.Flush()
}

func header(line []byte, prefix string, n int) []byte {
	for j := range n {
		line = append(line, prefix+strconv.Itoa(j+1)+","...)
	}
	return line
}

func cells(line []byte, values []float64) []byte {
	for _, value := range values {
		line = append(line, figure(value)+","...)
	}
	return line
}

func figure(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

// irrelevant draws standard normals: first the independent ones, then the correlated. Among switches
// they become switches too, by their sign.
func (s *Simulation) irrelevant(r *rand.Rand, z []float64) {
	normal(1)(r, z)
	if s.exchangeable {
		exchange(z[s.noise:], s.correlation)
	} else {
		regress(z[s.noise:], s.correlation)
	}
	if s.binary {
		for j := range z {
			z[j] = indicator(z[j] > 0)
		}
	}
}

// regress gives independent standard normals the correlations ρ^|i−j|.
func regress(z []float64, rho float64) {
	for j := 1; j < len(z); j++ {
		z[j] = rho*z[j-1] + math.Sqrt(1-rho*rho)*z[j]
	}
}

// exchange gives k independent standard normals the correlation ρ in every pair. That matrix has the
// eigenvalue 1 + (k−1)ρ along their mean, and 1 − ρ across it.
func exchange(z []float64, rho float64) {
	k, mean := float64(len(z)), 0.0
	for _, value := range z {
		mean += value / k
	}
	for j := range z {
		z[j] = math.Sqrt(1-rho)*(z[j]-mean) + math.Sqrt(max(0, 1+(k-1)*rho))*mean
	}
}
