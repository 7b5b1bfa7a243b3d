package bayes

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

// Intercept is the name of the column of ones.
const Intercept = "(Intercept)"

// Terms is the columns of a model matrix, the intercept's included.
type Terms struct {
	Design *design.Design
	Names  []string
	// Means are those of the training rows. They stand in for a missing value in a new row.
	Means []float64
}

// NewTerms learns a formula's terms from complete rows, and gives their columns.
func NewTerms(ctx context.Context, f *formula.Formula, t *table.Table, o design.Options) (*Terms, [][]float64, error) {
	o.TrendOnly = true
	d, _, err := design.New(ctx, f, t, o)
	if err != nil {
		return nil, nil, err
	}
	terms := &Terms{Design: d}
	features, _, err := terms.features(ctx, t)
	if err != nil {
		return nil, nil, err
	}
	var columns [][]float64
	for _, feature := range features {
		terms.Names, terms.Means = append(terms.Names, feature.Name), append(terms.Means, stats.Mean(feature.Values))
		columns = append(columns, feature.Values)
	}
	return terms, columns, nil
}

func (t *Terms) features(ctx context.Context, rows *table.Table) ([]learn.Feature, []string, error) {
	x, notes, err := t.Design.Matrix(ctx, rows)
	if err != nil {
		return nil, nil, err
	}
	if t.Design.Intercept() {
		x.Features = slices.Insert(x.Features, 0, learn.Feature{Name: Intercept, Values: slices.Repeat([]float64{1}, x.Rows)})
	}
	return x.Features, notes, nil
}

// IsInteraction reports whether a name is that of a product of predictors: it has a colon, and is no
// one column's name or level.
func (t *Terms) IsInteraction(name string) bool {
	return strings.Contains(name, ":") && !slices.ContainsFunc(t.Design.Fields(), func(f table.Field) bool {
		level, prefixed := strings.CutPrefix(name, f.Name)
		return prefixed && (level == "" || slices.Contains(f.Levels, level))
	})
}

// Drop leaves out the terms at the given indices, which are in order, and gives the columns that remain.
func (t *Terms) Drop(dropped []int, columns [][]float64) [][]float64 {
	kept := slices.DeleteFunc(stats.Sequence(len(columns)), func(k int) bool {
		_, found := slices.BinarySearch(dropped, k)
		return found
	})
	t.Names, t.Means = stats.Gather(t.Names, kept), stats.Gather(t.Means, kept)
	return stats.Gather(columns, kept)
}

// Columns gives the terms of new rows, with a note for each row in which a mean stood in.
func (t *Terms) Columns(ctx context.Context, rows *table.Table) (columns [][]float64, notes []string, err error) {
	features, why, err := t.features(ctx, rows)
	if err != nil {
		return nil, nil, err
	}
	notes = make([]string, rows.Rows())
	for _, feature := range features {
		k := len(columns)
		if k == len(t.Names) || feature.Name != t.Names[k] {
			continue
		}
		values := slices.Clone(feature.Values)
		for row, x := range values {
			if math.IsNaN(x) {
				values[row], notes[row] = t.Means[k], "The training average stands in for it."
			}
		}
		columns = append(columns, values)
	}
	if len(columns) != len(t.Names) {
		return nil, nil, learn.ErrDamaged
	}
	for row, reason := range why {
		notes[row] = JoinNotes(reason, notes[row])
	}
	return columns, notes, nil
}

// JoinNotes joins a row's notes, any of which may be empty, without repeating one.
func JoinNotes(notes ...string) string {
	return strings.Join(slices.Compact(slices.DeleteFunc(notes, func(note string) bool { return note == "" })), " ")
}

type storedTerms struct {
	Design json.RawMessage `json:"design"`
	Names  []string        `json:"names"`
	Means  []float64       `json:"means"`
}

// MarshalJSON implements [json.Marshaler].
func (t *Terms) MarshalJSON() ([]byte, error) {
	saved, err := json.Marshal(t.Design)
	if err != nil {
		return nil, err
	}
	return json.Marshal(storedTerms{saved, t.Names, t.Means})
}

// UnmarshalJSON validates what it reads.
func (t *Terms) UnmarshalJSON(data []byte) (err error) {
	var s storedTerms
	if json.Unmarshal(data, &s) != nil || len(s.Names) != len(s.Means) {
		return learn.ErrDamaged
	}
	t.Names, t.Means = s.Names, s.Means
	t.Design, err = design.Load(s.Design)
	return err
}

// Dependent lists the columns that earlier ones explain.
func Dependent(ctx context.Context, columns [][]float64) ([]int, error) {
	if len(columns) == 0 {
		return nil, nil
	}
	basis, err := glm.NewBasis(ctx, len(columns[0]), columns, nil)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(stats.Sequence(len(columns)), func(k int) bool { return !basis.Aliased(k) }), nil
}
