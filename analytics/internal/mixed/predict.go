package mixed

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Valid reports whether saved groupings are whole.
func Valid(groupings []*Grouping) bool {
	return !slices.ContainsFunc(groupings, func(g *Grouping) bool {
		return g == nil || g.Terms == nil || g.Size() == 0 || len(g.Keys) == 0 || len(g.Fields) == 0 ||
			slices.ContainsFunc(g.Fields, func(f table.Field) bool { return f.Type != table.Category })
	})
}

// Effects is the groupings' part of the linear predictor of some rows. It is safe for concurrent use.
type Effects struct {
	seed  uint64
	terms []termEffects
	// Notes says, for each row, which of its groups are new and what stood in for a missing value.
	Notes []string
}

type termEffects struct {
	draws Parts[[]float64]
	x     [][]float64
	// groups is each row's, or -1 for a new one, which has a key.
	groups []int32
	keys   []string
	// roots has the lower triangle of Σ's Cholesky factor in each draw, if there is a new group.
	roots []bayes.Factor
}

// Fitted gives the effects of the training rows.
func Fitted(groupings []*Grouping, draws []Parts[[]float64]) *Effects {
	e := &Effects{}
	for t, g := range groupings {
		e.terms = append(e.terms, termEffects{draws: draws[t], x: g.X, groups: g.Codes})
	}
	return e
}

// NewEffects finds the groups of new rows.
func NewEffects(ctx context.Context, groupings []*Grouping, draws []Parts[[]float64], rows *table.Table, seed uint64) (*Effects, error) {
	e := &Effects{seed: seed, Notes: make([]string, rows.Rows())}
	for t, g := range groupings {
		x, notes, err := g.Terms.Columns(ctx, rows)
		if err != nil {
			return nil, err
		}
		own := termEffects{draws: draws[t], x: x}
		if own.keys, err = g.keysOf(rows); err != nil {
			return nil, err
		}
		index := bayes.NewLabelIndex(g.Keys)
		for row, key := range own.keys {
			j, known := index[key]
			if !known {
				j = -1
				notes[row] = bayes.JoinNotes(notes[row], g.newGroupNote(key))
				own.keys[row] = g.Name + keySeparator + key
			}
			own.groups = append(own.groups, int32(j))
			e.Notes[row] = bayes.JoinNotes(e.Notes[row], notes[row])
		}
		if slices.Contains(own.groups, -1) {
			own.roots = roots(ctx, own.draws)
		}
		e.terms = append(e.terms, own)
	}
	return e, ctx.Err()
}

func (g *Grouping) newGroupNote(key string) string {
	labels := strings.Split(key, keySeparator)
	if blank := slices.Index(labels, ""); blank >= 0 && blank < len(g.Fields) {
		return fmt.Sprintf("%q is blank, so this is a prediction for a new group of it.", g.Fields[blank].Name)
	}
	return fmt.Sprintf("Group %q of %q was not seen in training, so this is a prediction for a new group.", strings.Join(labels, ":"), g.Name)
}

func (g *Grouping) keysOf(rows *table.Table) ([]string, error) {
	keys := make([]string, rows.Rows())
	for i, field := range g.Fields {
		column, err := rows.Column(field.Name)
		if err != nil {
			return nil, err
		}
		index := bayes.NewLabelIndex(field.Levels)
		for row := range keys {
			label := column.Label(row)
			if level, known := index.Find(label); known {
				label = field.Levels[level]
			}
			keys[row] += strings.Repeat(keySeparator, min(i, 1)) + label
		}
	}
	return keys, nil
}

// roots factorises Σ in each draw. Where rounding has left a correlation too near 1 for that, the
// coefficients are taken as independent.
func roots(ctx context.Context, draws Parts[[]float64]) []bayes.Factor {
	const ridge = 1e-12
	size := len(draws.SD)
	out := make([]bayes.Factor, len(draws.SD[0]))
	for s := range out {
		out[s] = bayes.NewFactor(size)
	}
	for a := range size {
		for b := range a + 1 {
			for s, x := range Covariance(draws, a, b) {
				if a == b {
					x *= 1 + ridge
				}
				out[s].Values[a*size+b] = x
			}
		}
	}
	for s, root := range out {
		if !root.Factorise(ctx) {
			clear(root.Values)
			for a := range size {
				root.Values[a*size+a] = math.Abs(draws.SD[a][s])
			}
		}
	}
	return out
}

// Add adds a row's effects under each draw to eta. A new group is drawn from the population, by a
// stream that follows from its label, so its rows share the draws wherever they are in a file.
func (e *Effects) Add(eta []float64, row int) {
	for _, t := range e.terms {
		size := len(t.x)
		if j := int(t.groups[row]); j >= 0 {
			for k, column := range t.x {
				vec.Axpy(column[row], t.draws.B[j*size+k], eta)
			}
			continue
		}
		name := fnv.New64a()
		name.Write([]byte(t.keys[row]))
		rng := task.Rand(e.seed ^ name.Sum64())
		noise := make([]float64, size)
		for s, root := range t.roots {
			for k, column := range t.x {
				// Draws come in opposite pairs, which keeps an average over few of them steady.
				if noise[k] = -noise[k]; s%2 == 0 {
					noise[k] = rng.NormFloat64()
				}
				eta[s] += column[row] * bayes.Dot(noise[:k+1], root.Values[k*size:])
			}
		}
	}
}

// At is a training row's effects under one draw.
func (e *Effects) At(row, draw int) (sum float64) {
	for _, t := range e.terms {
		for k, column := range t.x {
			sum += column[row] * t.draws.B[int(t.groups[row])*len(t.x)+k][draw]
		}
	}
	return sum
}

// Mean is a row's effects at the posterior means, where those of a new group are 0.
func (e *Effects) Mean(means []Parts[float64], row int) (sum float64) {
	for i, t := range e.terms {
		for k := 0; k < len(t.x) && t.groups[row] >= 0; k++ {
			sum += t.x[k][row] * means[i].B[int(t.groups[row])*len(t.x)+k]
		}
	}
	return sum
}
