package hbglm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	modelFormat = 1
	modelDraws  = 1000
)

// response is the part of a saved model that does not depend on its groups.
type response struct {
	Format   int            `json:"format"`
	Seed     uint64         `json:"seed"`
	Family   sampler.Family `json:"family"`
	Outcome  string         `json:"outcome"`
	Positive string         `json:"positive,omitempty"`
	Fixed    *bayes.Terms   `json:"fixed"`
	Trials   *table.Field   `json:"trials,omitempty"`
	// Offset is a column, and OffsetTerm what offset() held. At most one is set.
	Offset     *table.Field `json:"offset,omitempty"`
	OffsetTerm *bayes.Terms `json:"offset_term,omitempty"`
}

func (d *data) response(ctx context.Context) (r response, err error) {
	field := func(name string) *table.Field {
		if column, err := d.rows.Table.Column(name); name != "" && err == nil {
			return new(table.Describe(column))
		}
		return nil
	}
	r = response{
		Format: modelFormat, Seed: *d.spec.Seed, Family: d.family, Outcome: d.name, Positive: d.positive(),
		Fixed: d.fixed, Trials: field(d.trialsName), Offset: field(d.spec.Offset),
	}
	if d.formula.Offset == "" {
		return r, nil
	}
	f, err := formula.Parse("~ 0 + I(" + d.formula.Offset + ")")
	if err == nil {
		r.OffsetTerm, _, err = bayes.NewTerms(ctx, f, d.rows.Table, d.options)
	}
	return r, err
}

func (r *response) valid() bool {
	numeric := func(f *table.Field) bool { return f == nil || f.Type == table.Number }
	return r.Format == modelFormat && r.Family.Known() && r.Fixed != nil && numeric(r.Offset) && numeric(r.Trials) &&
		(r.OffsetTerm == nil || len(r.OffsetTerm.Names) == 1)
}

// info lists the fields. New rows may lack the groups, the trials and the columns that describe groups.
func (r *response) info(varying, groups, upper []table.Field) analysis.ModelInfo {
	info := analysis.ModelInfo{Outcome: r.Outcome, Positive: r.Positive, Types: []string{"response", "link", "ppp.mean", "ppp.dist"}}
	add := func(optional bool, fields ...table.Field) {
		for _, field := range fields {
			if slices.ContainsFunc(info.Fields, func(f table.Field) bool { return f.Name == field.Name }) {
				continue
			}
			if info.Fields = append(info.Fields, field); optional {
				info.Optional = append(info.Optional, field.Name)
			}
		}
	}
	add(false, slices.Concat(varying, r.Fixed.Design.Fields())...)
	if r.Offset != nil {
		add(false, *r.Offset)
	}
	if r.OffsetTerm != nil {
		add(false, r.OffsetTerm.Design.Fields()...)
	}
	add(true, groups...)
	if r.Trials != nil {
		add(true, *r.Trials)
	}
	add(true, upper...)
	return info
}

// prediction is one call of Predict.
type prediction struct {
	*response
	options        analysis.PredictOptions
	f              [][]float64
	offset, trials []float64
	// normals is evenly spread normal noise. Rows share it, so that limits move smoothly.
	normals []float64
	answer  *bayes.Answer
}

// newPrediction reads all of some rows but their groups, for a model with so many draws.
func (r *response) newPrediction(ctx context.Context, rows *table.Table, options analysis.PredictOptions, draws int) (p *prediction, err error) {
	p = &prediction{response: r, options: options, answer: bayes.NewAnswer(rows.Rows())}
	if strings.HasPrefix(options.Type, "ppp.") {
		if options.Times > draws {
			return nil, fault.Fieldf("times", "The model keeps %d draws. Ask for no more than that.", draws)
		}
		p.answer = bayes.NewAnswer(rows.Rows(), bayes.DrawNames(cmp.Or(options.Times, bayes.AnswerDraws))...)
	}
	for _, rank := range task.Rand(r.Seed).Perm(draws) {
		p.normals = append(p.normals, mathext.NormalQuantile((float64(rank)+0.5)/float64(draws)))
	}
	if p.f, err = p.columns(ctx, r.Fixed, rows); err != nil {
		return nil, err
	}
	if p.offset, err = p.numbers(rows, r.Offset, 0, math.IsNaN); err != nil {
		return nil, err
	}
	if r.OffsetTerm != nil {
		columns, err := p.columns(ctx, r.OffsetTerm, rows)
		if err != nil {
			return nil, err
		}
		p.offset = columns[0]
	}
	p.trials, err = p.numbers(rows, r.Trials, 1, func(n float64) bool { return n == 0 || notCount(n) })
	return p, err
}

// columns reads some terms, and notes the rows in which a mean stood in.
func (p *prediction) columns(ctx context.Context, terms *bayes.Terms, rows *table.Table) ([][]float64, error) {
	columns, notes, err := terms.Columns(ctx, rows)
	for row, note := range notes {
		p.note(row, note)
	}
	return columns, err
}

func (p *prediction) note(row int, notes ...string) {
	p.answer.Notes[row] = bayes.JoinNotes(append([]string{p.answer.Notes[row]}, notes...)...)
}

// numbers reads the offset or the trials, with the usual value where a row's cannot be used.
func (p *prediction) numbers(rows *table.Table, field *table.Field, absent float64, unusable func(float64) bool) ([]float64, error) {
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
			p.note(row, fmt.Sprintf("%q has no usable value, so its median, %s, stands in.", field.Name, field.Typical))
		}
	}
	return values, nil
}

// answerRow takes a row's linear predictor at the posterior mean and under each draw, and draws of its
// variance or dispersion. It overwrites draws.
func (p *prediction) answerRow(row int, eta float64, draws, noise []float64) {
	value := eta
	switch p.options.Type {
	case "response":
		value = p.Family.Mean(eta)
		p.addNoise(draws, noise, row, false)
	case "ppp.mean", "ppp.dist":
		means := make([]float64, len(draws))
		for s, e := range draws {
			means[s] = p.Family.Mean(e)
		}
		if value = stats.Mean(means); p.options.Type == "ppp.mean" {
			draws = means
		} else {
			p.addNoise(draws, noise, row, true)
		}
	}
	for i, column := range p.answer.More {
		column.Numbers[row] = draws[i*len(draws)/len(p.answer.More)]
	}
	outside := int((1 - p.options.Level) / 2 * float64(len(draws)))
	p.answer.Prediction[row] = value
	p.answer.Lower[row], p.answer.Upper[row] = stats.Nth(draws, outside), stats.Nth(draws, len(draws)-1-outside)
}

// addNoise turns draws of the linear predictor into draws of the outcome. Only where they are to be
// shown need the noise be the row's own.
func (p *prediction) addNoise(draws, noise []float64, row int, own bool) {
	if p.Family == sampler.Gaussian && !own {
		for s, z := range p.normals {
			draws[s] += z * math.Sqrt(noise[s])
		}
		return
	}
	rng := task.Rand(p.Seed)
	if own {
		rng = bayes.RowNoise(p.Seed, row, draws[0])
	}
	for s, eta := range draws {
		outcome := sampler.Outcome{Family: p.Family, Eta: eta, Trials: p.trials[row]}
		if noise != nil {
			outcome.Variance = noise[s]
		}
		draws[s] = outcome.Draw(rng) / outcome.Trials
	}
}
