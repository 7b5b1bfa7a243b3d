package survival

import (
	"context"
	"encoding/json"
	"io/fs"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival/internal/lifetime"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	modelFile   = "survival.json"
	modelFormat = 1
	// daysSoFar is the optional column of a model whose times came from dates.
	daysSoFar = "days_so_far"
)

// model predicts new rows. Its exported fields are what is stored.
type model struct {
	Format int    `json:"format"`
	Unit   string `json:"unit"`
	// SoFar is the optional column that says how long a row has lasted.
	SoFar    table.Field     `json:"so_far"`
	Horizons []float64       `json:"horizons"`
	Design   json.RawMessage `json:"design"`
	// Fits begins with the best.
	Fits []*fitted `json:"fits"`

	design *design.Design
}

func (st *study) newModel(fits []*fitted, best string) *model {
	m := &model{Format: modelFormat, Unit: st.outcome.column, Horizons: st.horizons, design: st.design}
	m.SoFar = table.Field{Name: m.Unit, Type: table.Number, Max: st.all.Last()}
	if m.Unit == "" {
		m.Unit, m.SoFar.Name = days, daysSoFar
	}
	for slices.Contains(st.design.Columns(), m.SoFar.Name) {
		m.SoFar.Name += "_"
	}
	for _, f := range fits {
		if f.Name == best {
			m.Fits = slices.Insert(m.Fits, 0, f)
		} else {
			m.Fits = append(m.Fits, f)
		}
	}
	return m
}

// Info implements [analysis.Model].
func (m *model) Info() analysis.ModelInfo {
	info := analysis.ModelInfo{Outcome: m.Unit, Fields: append(slices.Clone(m.design.Fields()), m.SoFar), Optional: []string{m.SoFar.Name}, ModelLabels: map[string]string{}}
	for _, f := range m.Fits {
		info.Models = append(info.Models, f.Name)
	}
	for _, method := range append(slices.Clone(methods), noPredictors) {
		if slices.Contains(info.Models, method.name) {
			info.ModelLabels[method.name] = method.label
		}
	}
	unit := ""
	if m.Unit == days {
		unit = " days"
	}
	var later []analysis.Answer
	for _, h := range m.Horizons {
		name, words := table.FormatNumber(h), brief(report.Num(h))+unit
		info.Answers = append(info.Answers, analysis.Answer{Column: "survival_" + name, Label: "Chance of lasting beyond " + words, Share: true})
		later = append(later, analysis.Answer{Column: "survival_next_" + name, Label: "Having lasted so far, chance of a further " + words, Share: true})
	}
	info.Answers = append(info.Answers, analysis.Answer{Column: "median_time", Label: "Median time"})
	info.Answers = append(info.Answers, later...)
	info.Answers = append(info.Answers, analysis.Answer{Column: "median_remaining", Label: "Having lasted so far, median time still to go"})
	return info
}

// Predict implements [analysis.Model].
func (m *model) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	x, notes, err := m.design.Matrix(ctx, rows)
	if err != nil {
		return nil, err
	}
	soFar, err := rows.Column(m.SoFar.Name)
	if err != nil {
		return nil, err
	}
	chosen := max(0, slices.IndexFunc(m.Fits, func(f *fitted) bool { return f.Name == options.Model }))
	hazards, err := m.Fits[chosen].hazards(ctx, x)
	if err != nil {
		return nil, err
	}
	answer := m.answer(hazards, soFar.Numbers)
	notes = append(notes, make([]string, x.Rows-len(notes))...)
	medians := answer.Columns[len(m.Horizons)]
	for row, lasted := range soFar.Numbers {
		switch {
		case lasted < 0:
			notes[row] = joined(notes[row], "The time so far is negative, so it was not used.")
		case lasted >= 0 && !hazards.Baseline.Knows(lasted+slices.Max(m.Horizons)):
			notes[row] = joined(notes[row], "What lies beyond the longest follow-up is left blank.")
		case medians.Missing(row):
			notes[row] = joined(notes[row], "The median lies beyond the longest follow-up.")
		}
	}
	answer.Columns = append(answer.Columns, table.NewLabels("note", notes))
	return answer, nil
}

func joined(first, second string) string {
	if first == "" {
		return second
	}
	return first + " " + second
}

// answer gives the columns of [analysis.ModelInfo.Answers]. Those that look on from the time so far
// are blank for a row that has none.
func (m *model) answer(hazards lifetime.Hazards, soFar []float64) *table.Table {
	var columns [][]float64
	each := func(value func(row int) float64) {
		values := make([]float64, len(soFar))
		for row := range values {
			values[row] = value(row)
		}
		columns = append(columns, values)
	}
	for _, h := range m.Horizons {
		columns = append(columns, hazards.Survival(h))
	}
	each(func(row int) float64 { return hazards.Median(row, -1) })
	for _, h := range m.Horizons {
		each(func(row int) float64 {
			if !(soFar[row] >= 0) || !hazards.Baseline.Knows(soFar[row]+h) {
				return math.NaN()
			}
			return math.Exp(-hazards.Between(row, soFar[row], soFar[row]+h))
		})
	}
	each(func(row int) float64 {
		if !(soFar[row] >= 0) {
			return math.NaN()
		}
		return hazards.Median(row, soFar[row]) - soFar[row]
	})
	out := &table.Table{}
	for j, answer := range m.Info().Answers {
		for row, x := range columns[j] {
			if math.IsInf(x, 0) {
				columns[j][row] = math.NaN()
			}
		}
		out.Columns = append(out.Columns, table.NewNumbers(answer.Column, columns[j]))
	}
	return out
}

// outlook is the study's table with the best model's predictions. Rows that are still going also
// get those that look on from now.
func (m *model) outlook(ctx context.Context, st *study) (*table.Table, error) {
	x, _, err := m.design.Matrix(ctx, st.data)
	if err != nil {
		return nil, err
	}
	hazards, err := m.Fits[0].hazards(ctx, x)
	if err != nil {
		return nil, err
	}
	soFar := slices.Clone(st.outcome.times)
	for row, event := range st.outcome.events {
		if event {
			soFar[row] = math.NaN()
		}
	}
	out, names := &table.Table{Columns: slices.Clone(st.data.Columns)}, design.Names{}
	for _, name := range st.data.Names() {
		names.Unique(name)
	}
	for _, column := range m.answer(hazards, soFar).Columns {
		column.Name = names.Unique(column.Name)
		out.Columns = append(out.Columns, column)
	}
	return out, nil
}

// Save implements [analysis.Model].
func (m *model) Save() (files analysis.Files, err error) {
	stored := *m
	if stored.Design, err = json.Marshal(m.design); err != nil {
		return nil, err
	}
	stored.Fits = nil
	for _, f := range m.Fits {
		saved := *f
		if f.trees != nil {
			if saved.Trees, err = f.trees.Save(); err != nil {
				return nil, err
			}
		}
		stored.Fits = append(stored.Fits, &saved)
	}
	text, err := json.Marshal(stored)
	return analysis.Files{modelFile: text}, err
}

func loadModel(files fs.FS) (analysis.Model, error) {
	text, err := fs.ReadFile(files, modelFile)
	if err != nil {
		return nil, err
	}
	m := new(model)
	if json.Unmarshal(text, m) != nil || m.Format != modelFormat || len(m.Fits) == 0 || m.SoFar.Type != table.Number ||
		len(m.Horizons) == 0 || len(m.Horizons) > mostHorizons || slices.Min(m.Horizons) <= 0 {
		return nil, learn.ErrDamaged
	}
	if m.design, err = design.Load(m.Design); err != nil {
		return nil, err
	}
	width := m.design.MatrixWidth()
	for _, f := range m.Fits {
		if f == nil || !f.Baseline.Valid() || len(f.Beta) != len(f.Means) || (len(f.Beta) != 0 && len(f.Beta) != width) {
			return nil, learn.ErrDamaged
		}
		if err := f.loadTrees(width); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (f *fitted) loadTrees(width int) error {
	if f.Trees == nil {
		return nil
	}
	if f.Periods < 1 || f.Periods > mostPeriods || f.Width <= 0 {
		return learn.ErrDamaged
	}
	learner, err := catalogue.Lookup(treeLearner)
	if err == nil {
		f.trees, err = learner.Load(f.Trees, learn.Shape{Features: width + 1, Classes: 2})
	}
	return err
}
