package hbglm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mathext"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// prediction is one call of Predict.
type prediction struct {
	*model
	options        analysis.PredictOptions
	x, f, z        [][]float64
	upperNotes     []string
	offset, trials []float64
	groups         *table.Column
	// normals is evenly spread normal noise. Rows share it, so that limits move smoothly.
	normals []float64
	// upper gives what new groups are drawn with, and works it out only if there is one.
	upper  func() ([]bayes.Factor, error)
	answer *bayes.Answer
}

// Predict implements [analysis.Model]. A binomial outcome is given as a share of its trials.
func (m *model) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	f := &prediction{model: m, options: options, answer: bayes.NewAnswer(rows.Rows())}
	if strings.HasPrefix(options.Type, "ppp.") {
		f.answer = bayes.NewAnswer(rows.Rows(), bayes.DrawNames()...)
	}
	if err := f.read(ctx, rows); err != nil {
		return nil, err
	}
	for _, rank := range task.Rand(m.Seed).Perm(m.count) {
		f.normals = append(f.normals, mathext.NormalQuantile((float64(rank)+0.5)/float64(m.count)))
	}
	f.upper = sync.OnceValues(func() ([]bayes.Factor, error) { return m.precisions(ctx) })
	batches := f.batches()
	err := task.For(ctx, len(batches), func(_, b int) error {
		group, err := f.group(ctx, batches[b])
		if err != nil || group.draws == nil {
			return err
		}
		draws := make([]float64, m.count)
		for _, row := range batches[b] {
			if err := ctx.Err(); err != nil {
				return err
			}
			f.predictRow(row, group, draws)
		}
		return nil
	})
	return f.answer.Table(), err
}

func (f *prediction) read(ctx context.Context, rows *table.Table) (err error) {
	var varyingNotes, fixedNotes []string
	if f.x, varyingNotes, err = f.Varying.Columns(ctx, rows); err != nil {
		return err
	}
	if f.f, fixedNotes, err = f.Fixed.Columns(ctx, rows); err != nil {
		return err
	}
	if f.z, f.upperNotes, err = f.Upper.Columns(ctx, rows); err != nil {
		return err
	}
	for row := range f.answer.Notes {
		f.note(row, varyingNotes[row], fixedNotes[row])
	}
	if f.offset, err = f.numbers(rows, f.Offset, 0, math.IsNaN); err != nil {
		return err
	}
	if f.trials, err = f.numbers(rows, f.Trials, 1, func(n float64) bool { return n == 0 || notCount(n) }); err != nil {
		return err
	}
	f.groups, err = rows.Column(f.Group.Name)
	return err
}

func (f *prediction) note(row int, notes ...string) {
	f.answer.Notes[row] = bayes.JoinNotes(append([]string{f.answer.Notes[row]}, notes...)...)
}

// numbers reads the offset or the trials, with the usual value where a row's cannot be used.
func (f *prediction) numbers(rows *table.Table, field *table.Field, absent float64, unusable func(float64) bool) ([]float64, error) {
	if field == nil {
		return slices.Repeat([]float64{absent}, rows.Rows()), nil
	}
	column, err := rows.Column(field.Name)
	if err != nil {
		return nil, err
	}
	usual, err := strconv.ParseFloat(field.Typical, 64)
	if err != nil || unusable(usual) || column.Labelled() {
		return nil, learn.ErrDamaged
	}
	values := slices.Clone(column.Numbers)
	for row, x := range values {
		if unusable(x) {
			values[row] = usual
			f.note(row, fmt.Sprintf("%q has no usable value, so its median, %s, stands in.", field.Name, field.Typical))
		}
	}
	return values, nil
}

// batches gathers rows with the same group and upper-level values, a bounded number at a time.
func (f *prediction) batches() (batches [][]int) {
	const most = 256
	open := map[string]int{}
	for row := range f.answer.Notes {
		key := fmt.Sprint(rowOf(f.z, row), f.groups.Label(row))
		b, started := open[key]
		if !started || len(batches[b]) == most {
			b, open[key], batches = len(batches), len(batches), append(batches, nil)
		}
		batches[b] = append(batches[b], row)
	}
	return batches
}

// group finds a batch's coefficients, and notes its rows if the group is new. Without pooling, a
// new group has none.
func (f *prediction) group(ctx context.Context, rows []int) (coefficients, error) {
	label := f.groups.Label(rows[0])
	if j, known := f.index.find(label); known {
		return f.knownGroup(j), nil
	}
	why := fmt.Sprintf("Group %q was not seen in training", label)
	if label == "" {
		why = fmt.Sprintf("%q is blank", f.Group.Name)
	}
	for _, row := range rows {
		if f.shape.Upper == 0 {
			f.note(row, why+", and a model without pooling cannot predict a new group.")
		} else {
			f.note(row, why+", so this is a prediction for a new group.", f.upperNotes[row])
		}
	}
	if f.shape.Upper == 0 {
		return coefficients{}, nil
	}
	precisions, err := f.upper()
	if err != nil {
		return coefficients{}, err
	}
	return f.newGroup(ctx, label, rowOf(f.z, rows[0]), precisions)
}

func (f *prediction) predictRow(row int, group coefficients, draws []float64) {
	eta := f.offset[row] + bayes.Dot(group.mean, rowOf(f.x, row)) + bayes.Dot(f.means.Alpha, rowOf(f.f, row))
	linearPredictor(draws, f.offset[row], row, f.x, group.draws)
	addTerms(draws, row, f.f, f.draws.Alpha)
	value := eta
	switch f.options.Type {
	case "response":
		value = f.Family.Mean(eta)
		f.addNoise(draws, group.tau, row, false)
	case "ppp.mean", "ppp.dist":
		means := make([]float64, len(draws))
		for s, e := range draws {
			means[s] = f.Family.Mean(e)
		}
		if value = stats.Mean(means); f.options.Type == "ppp.mean" {
			draws = means
		} else {
			f.addNoise(draws, group.tau, row, true)
		}
	}
	for i, column := range f.answer.More {
		column.Numbers[row] = draws[i*len(draws)/len(f.answer.More)]
	}
	outside := int((1 - f.options.Level) / 2 * float64(len(draws)))
	f.answer.Prediction[row] = value
	f.answer.Lower[row], f.answer.Upper[row] = stats.Nth(draws, outside), stats.Nth(draws, len(draws)-1-outside)
}

// addNoise turns draws of the linear predictor into draws of the outcome. Only where they are to be
// shown need the noise be the row's own.
func (f *prediction) addNoise(draws, tau []float64, row int, own bool) {
	if f.Family == sampler.Gaussian && !own {
		for s, z := range f.normals {
			draws[s] += z * math.Sqrt(tau[s])
		}
		return
	}
	rng := task.Rand(f.Seed)
	if own {
		rng = bayes.RowNoise(f.Seed, row, draws[0])
	}
	for s, eta := range draws {
		outcome := sampler.Outcome{Family: f.Family, Eta: eta, Trials: f.trials[row]}
		if tau != nil {
			outcome.Variance = tau[s]
		}
		draws[s] = outcome.Draw(rng) / outcome.Trials
	}
}
