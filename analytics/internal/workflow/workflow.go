// Package workflow is the saved model of the analyses that fit learners: a design, and one or
// more fitted recipes with their intervals.
package workflow

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// Predictor implements [analysis.Model].
type Predictor struct {
	outcome    string
	classes    []string
	positive   int
	design     *design.Design
	members    []*Member
	background background
	// evenIsEvent gives a probability of exactly a half to the event. A model that was saved without it
	// gives that to the first class, and must go on doing so.
	evenIsEvent bool
}

// Member is one named way to predict: a weighted sum of fitted recipes, most often just one.
type Member struct {
	Name    string
	Parts   []*Fitted
	Weights []float64
	// Calibration, if set, corrects the sum's probabilities.
	Calibration *Calibration
	// Threshold is the probability from which the event is predicted, or 0 for the likelier class.
	Threshold float64
	// Residuals are held-out residuals divided by their Spread. They are empty for classes, or where
	// no row was held out.
	Residuals Residuals
	Spread    Spread
}

// Logged reports whether every part learned the logarithm of the outcome.
func (m *Member) Logged() bool {
	return !slices.ContainsFunc(m.Parts, func(part *Fitted) bool { return part.Log == nil })
}

// Single makes a member of one fitted recipe.
func Single(name string, fitted *Fitted) *Member {
	return &Member{Name: name, Parts: []*Fitted{fitted}, Weights: []float64{1}}
}

// Predict answers the rows of the design's frame.
func (m *Member) Predict(ctx context.Context, x *learn.Frame) (sum learn.Predictions, err error) {
	for i, part := range m.Parts {
		p, err := part.Predict(ctx, x)
		if err != nil {
			return p, err
		}
		if i == 0 {
			sum = p
			floats.Scale(m.Weights[0], sum.Values)
		} else {
			floats.AddScaled(sum.Values, m.Weights[i], p.Values)
		}
	}
	for i := range sum.Rows() {
		m.finish(sum.Row(i))
	}
	return sum, nil
}

// finish corrects one row of the weighted sum in place.
func (m *Member) finish(row []float64) {
	if len(row) == 1 {
		row[0] = m.Parts[0].Bounds.Clamp(row[0])
	}
	m.Calibration.Apply(row)
}

// New makes a study's predictor. The first member is the default.
func New(s *study.Study, members []*Member) *Predictor {
	return &Predictor{
		outcome: s.Outcome, classes: s.Classes, positive: s.Data.Positive, design: s.Design, members: members,
		background: newBackground(s.Design.Fields(), s.Table), evenIsEvent: true,
	}
}

// Info implements [analysis.Model].
func (p *Predictor) Info() analysis.ModelInfo {
	info := analysis.ModelInfo{Outcome: p.outcome, Fields: p.design.Fields(), Classes: p.classes}
	info.GivesReasons = len(info.Fields) > 0
	if len(p.classes) == 2 {
		info.Positive = p.classes[p.positive]
	}
	for _, m := range p.members {
		info.Models = append(info.Models, m.Name)
		if m.Threshold > 0 {
			info.Thresholds = append(info.Thresholds, m.Threshold)
		}
	}
	return info
}

// Predict implements [analysis.Model].
func (p *Predictor) Predict(ctx context.Context, rows *table.Table, o analysis.PredictOptions) (*table.Table, error) {
	member := p.members[max(0, slices.IndexFunc(p.members, func(m *Member) bool { return m.Name == o.Model }))]
	x, rowNotes, err := p.design.Frame(ctx, rows)
	if err != nil {
		return nil, err
	}
	predictions, err := member.Predict(ctx, x)
	if err != nil {
		return nil, err
	}
	notes := make([]string, x.Rows)
	copy(notes, rowNotes)

	var columns []*table.Column
	if p.classes != nil {
		columns = p.classColumns(predictions, cmp.Or(o.Threshold, member.Threshold))
	} else {
		columns = member.numberColumns(x, predictions.Values, o.Level, notes)
	}
	reasons, err := p.reasonColumns(ctx, member, rows, predictions, o)
	if err != nil {
		return nil, err
	}
	columns = append(columns, reasons...)
	note := table.NewLabels("note", notes)
	note.Type = table.Text
	return &table.Table{Columns: append(columns, note)}, nil
}

func (p *Predictor) classColumns(predictions learn.Predictions, threshold float64) []*table.Column {
	n := predictions.Rows()
	columns := []*table.Column{{Name: "prediction", Type: table.Category, Levels: p.classes, Codes: make([]int32, n)}}
	for _, class := range p.classes {
		columns = append(columns, table.NewNumbers("prob_"+class, make([]float64, n)))
	}
	for i := range n {
		class, row := predictions.Class(i), predictions.Row(i)
		if threshold > 0 || (p.evenIsEvent && len(row) == 2) {
			if class = p.positive; row[p.positive] < cmp.Or(threshold, 0.5) {
				class = 1 - p.positive
			}
		}
		columns[0].Codes[i] = int32(class)
		for k, probability := range row {
			columns[1+k].Numbers[i] = probability
		}
	}
	return columns
}

// numberColumns adds to notes where the level is more than the held-out rows can support.
func (m *Member) numberColumns(x *learn.Frame, predicted []float64, level float64, notes []string) []*table.Column {
	columns := []*table.Column{table.NewNumbers("prediction", predicted)}
	if m.Residuals.Count == 0 {
		return columns
	}
	half, bounds := m.Residuals.HalfWidth(level), m.Parts[0].Bounds
	lower, upper := make([]float64, len(predicted)), make([]float64, len(predicted))
	for i, y := range predicted {
		from, to := m.Spread.Limits(y, half*m.Spread.Scale(y, x, i))
		lower[i], upper[i] = bounds.Clamp(from), bounds.Clamp(to)
		if math.IsNaN(half) {
			notes[i] = strings.TrimSpace(notes[i] + " Too few rows were held out for a " + report.Percent(level) + " interval: ask for a lower level.")
		}
	}
	return append(columns, table.NewNumbers("lower", lower), table.NewNumbers("upper", upper))
}
