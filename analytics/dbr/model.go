package dbr

import (
	"context"
	"encoding/json"
	"io/fs"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/answers"
	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/markov"
	"github.com/foldwise/foldwise/analytics/internal/modelframe"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/stats"
)

const (
	modelFile   = "dbr.json"
	modelFormat = 1
	// modelDraws is enough for credible bands. An average needs only [modelframe.AnswerDraws].
	modelDraws = 500
)

// stored is a saved model. Means and Draws are of β, log φ, and the left and right buffers.
type stored struct {
	Format  int               `json:"format"`
	Seed    uint64            `json:"seed"`
	Outcome string            `json:"outcome"`
	Scale   ladder            `json:"scale"`
	Terms   *modelframe.Terms `json:"terms"`
	// Values lists those of each numeric predictor that has few.
	Values map[string][]float64 `json:"values"`
	Means  codec.Floats         `json:"means"`
	Draws  []codec.Floats       `json:"draws"`
}

type model struct {
	stored
	many, few *ensemble
}

func (s *study) model(draws *markov.Draws, parameters []mcmc.Parameter) (*model, error) {
	saved := stored{Format: modelFormat, Seed: *s.spec.Seed, Outcome: s.outcome, Scale: s.ladder, Terms: s.terms, Values: s.fewValues()}
	for p, column := range s.columns(draws, modelDraws) {
		saved.Means, saved.Draws = append(saved.Means, float64(parameters[p].Mean)), append(saved.Draws, column)
	}
	return saved.open()
}

// Save implements [analysis.Model].
func (m *model) Save() (analysis.Files, error) {
	data, err := json.Marshal(m.stored)
	return analysis.Files{modelFile: data}, err
}

func loadModel(files fs.FS) (analysis.Model, error) {
	var saved stored
	if data, err := fs.ReadFile(files, modelFile); err != nil || json.Unmarshal(data, &saved) != nil {
		return nil, learn.ErrDamaged
	}
	m, err := saved.open()
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (s stored) open() (*model, error) {
	levels := len(s.Scale.Values)
	if s.Format != modelFormat || s.Terms == nil || len(s.Terms.Names) == 0 || len(s.Draws) != len(s.Terms.Names)+3 || len(s.Means) != len(s.Draws) ||
		levels < 2 || levels > answers.MostSteps+1 || !rising(s.Scale.Values) || s.Scale.Words != nil && len(s.Scale.Words) != levels {
		return nil, learn.ErrDamaged
	}
	columns := make([][]float64, len(s.Draws))
	for p, column := range s.Draws {
		impossible := func(x float64) bool {
			beyond := p - len(s.Terms.Names)
			return !report.Num(x).Defined() || beyond == 0 && math.Abs(x) > sampler.LogPrecisionLimit || beyond > 0 && x <= 0
		}
		if columns[p] = column; len(column) == 0 || len(column) != len(s.Draws[0]) || impossible(s.Means[p]) || slices.ContainsFunc(column, impossible) {
			return nil, learn.ErrDamaged
		}
	}
	return &model{
		stored: s,
		many:   newEnsemble(s.Scale.Values, recentred(columns, s.Means, modelDraws)),
		few:    newEnsemble(s.Scale.Values, recentred(columns, s.Means, modelframe.AnswerDraws)),
	}, nil
}

// Info implements [analysis.Model].
func (m *model) Info() analysis.ModelInfo {
	return analysis.ModelInfo{Outcome: m.Outcome, Fields: m.Terms.Design.Fields(), Types: []string{"mean", "point", "prob", "sample"}}
}

// Predict implements [analysis.Model]. The interval is of the answer. Worded answers are given by
// their scores, except that "point" and "sample" give the words.
func (m *model) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	x, notes, err := m.Terms.Columns(rows)
	if err != nil {
		return nil, err
	}
	var more []string
	switch options.Type {
	case "prob":
		for _, label := range m.Scale.labels() {
			more = append(more, "prob_"+label)
		}
	case "sample":
		more = modelframe.DrawNames()
	}
	answer := modelframe.NewAnswer(rows.Rows(), more...)
	answer.Notes = notes
	numbers, firsts := distinct(x, nil)
	alike := make([][]int, len(firsts))
	for row, number := range numbers {
		alike[number] = append(alike[number], row)
	}
	err = task.For(ctx, len(alike), func(_, i int) error { return m.predictAlike(ctx, answer, x, alike[i], options) })
	if err != nil {
		return nil, err
	}
	out := answer.Table()
	if m.Scale.Words != nil && (options.Type == "point" || options.Type == "sample") {
		for i, column := range out.Columns {
			out.Columns[i] = m.Scale.inWords(column)
		}
	}
	return out, nil
}

// predictAlike answers rows that have the same predictors.
func (m *model) predictAlike(ctx context.Context, answer *modelframe.Answer, x [][]float64, rows []int, options analysis.PredictOptions) error {
	var byDraw [][]float64
	probabilities, _ := m.few.forecast(x, rows[0], func(_ int, own []float64) {
		if options.Type == "sample" {
			byDraw = append(byDraw, slices.Clone(own))
		}
	})
	values := m.Scale.Values
	mean := vec.Dot(probabilities, values)
	limits := stats.Gather(values, []int{quantile(probabilities, (1-options.Level)/2), quantile(probabilities, (1+options.Level)/2)})
	for _, row := range rows {
		answer.Prediction[row], answer.Lower[row], answer.Upper[row] = mean, limits[0], limits[1]
		switch options.Type {
		case "point":
			answer.Prediction[row] = values[m.Scale.nearest(mean)]
		case "prob":
			for k, column := range answer.More {
				column.Numbers[row] = probabilities[k]
			}
		case "sample":
			if err := ctx.Err(); err != nil {
				return err
			}
			rng := modelframe.RowNoise(m.Seed, row, mean)
			for s, column := range answer.More {
				column.Numbers[row] = values[quantile(byDraw[s%len(byDraw)], rng.Float64())]
			}
			answer.Prediction[row] = answer.More[0].Numbers[row]
		}
	}
	return nil
}

func (l ladder) inWords(column *table.Column) *table.Column {
	if column.Labelled() {
		return column
	}
	out := &table.Column{Name: column.Name, Type: table.Category, Levels: l.Words}
	for _, score := range column.Numbers {
		out.Codes = append(out.Codes, int32(l.nearest(score)))
	}
	return out
}
