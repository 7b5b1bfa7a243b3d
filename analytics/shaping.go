package analytics

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/shaping"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Shaped is a table after some shaping steps.
type Shaped struct {
	Table *table.Table
	// Applied says what each step did.
	Applied []shape.Applied

	lineage *shaping.Lineage
}

// Shape takes in.Data through some steps, with in.Tables to join or append, within in.Limits. A step that
// fails, or that leaves no rows, is named by the error, and the result then holds what was made so far.
func Shape(ctx context.Context, steps []shape.Step, in analysis.Input) (*Shaped, error) {
	in.Limits = withDefaults(in.Limits)
	out := &Shaped{Table: in.Data}
	return out, task.Safely(func() error {
		shaped, err := shaping.Apply(ctx, steps, &in)
		*out = Shaped{Table: shaped.Table, Applied: shaped.Applied, lineage: shaped.Lineage}
		if err != nil {
			return err
		}
		return shaped.RequireRows()
	})
}

// Lineage records how the table follows from raw rows. A run that is given it, in [analysis.Input.Lineage],
// makes a model that predicts from raw rows.
func (s *Shaped) Lineage() ([]byte, error) { return json.Marshal(s.lineage) }

// preparation is what was done to a run's table before its kind saw it.
type preparation struct {
	common *analysis.Common
	shaped *Shaped // nil if neither the spec nor the table's past has a shaping step
	notes  []report.Note
}

// prepareTable applies a spec's shaping steps and column overrides to in.Data. A type is given to a raw
// column before the steps, so that they can rely on it. Every override is applied after them as well.
func prepareTable(ctx context.Context, common *analysis.Common, in *analysis.Input) (*preparation, error) {
	p := &preparation{common: common}
	overrides := common.Columns
	if len(common.Shape) > 0 || len(in.Lineage) > 0 {
		early := map[string]table.Override{}
		for _, name := range in.Data.Names() {
			if o := overrides[name]; o.Type != "" {
				early[name] = table.Override{Type: o.Type}
			}
		}
		if err := p.override(in, early); err != nil {
			return nil, err
		}
		var err error
		if p.shaped, err = Shape(ctx, common.Shape, *in); err != nil {
			return nil, err
		}
		in.Data = p.shaped.Table
		for _, applied := range p.shaped.Applied {
			p.notes = append(p.notes, applied.Notes...)
		}
		left := in.Data.Names()
		overrides = maps.Clone(overrides)
		maps.DeleteFunc(overrides, func(name string, _ table.Override) bool {
			return early[name].Type != "" && !slices.Contains(left, name)
		})
	}
	return p, p.override(in, overrides)
}

func (p *preparation) override(in *analysis.Input, overrides map[string]table.Override) error {
	if len(overrides) == 0 {
		return nil
	}
	data, notes, err := in.Data.Apply(overrides)
	if err != nil {
		return fault.InField("columns", err)
	}
	in.Data, p.notes = data, append(p.notes, notes...)
	return nil
}

// withNotes adds the notes on the table to a kind's own. A kind does not know the spec's steps, so a remedy
// that gives a step is made to add it to them.
func (p *preparation) withNotes(own []report.Note) []report.Note {
	notes := append([]report.Note{}, own...)
	for i, note := range notes {
		var patch struct{ Shape []shape.Step }
		if note.Remedy != nil && json.Unmarshal(note.Remedy.Patch, &patch) == nil && len(patch.Shape) > 0 {
			notes[i] = note.WithRemedy(note.Remedy.Label, "shape", slices.Concat(p.common.Shape, patch.Shape))
		}
	}
	return append(notes, p.notes...)
}

// finish records the steps in a run's result, and lets its model predict from raw rows.
func (p *preparation) finish(out *analysis.Output) {
	summary := out.Result.Shared()
	summary.Notes = p.withNotes(summary.Notes)
	if p.shaped == nil {
		return
	}
	lineage := p.shaped.lineage
	summary.Shape = p.shaped.Applied
	summary.Methods = "The table was shaped by these steps, in order. " + strings.Join(lineage.Sentences, " ") + " " + summary.Methods
	if out.Model == nil {
		return
	}
	info := out.Model.Info()
	outcome := outcomeColumns(info.Outcome, p.shaped.Table)
	model := lineage.Wrap(out.Model, outcome)
	summary.Notes = append(summary.Notes, lineage.Leaks(info.Fields, outcome)...)
	if model.Replay.NewRows != "" {
		summary.Notes = append(summary.Notes, report.Notef("new_rows", "", "%s", model.Replay.NewRows))
	}
	out.Model = model
}

// outcomeColumns gives the columns behind an outcome, which may be an expression such as log(y).
func outcomeColumns(outcome string, t *table.Table) []string {
	if _, err := t.Column(outcome); err == nil {
		return []string{outcome}
	}
	if e, err := formula.ParseVariable(outcome); err == nil {
		return e.Columns()
	}
	return nil
}

// deepestExpression is how deeply the brackets in any of the steps' expressions nest.
func deepestExpression(steps []shape.Step) (deepest int) {
	for _, step := range steps {
		expressions := append([]string{step.Where, step.As}, step.By...)
		for _, summary := range step.Summaries {
			expressions = append(expressions, summary.As)
		}
		for _, text := range expressions {
			deepest = max(deepest, formula.Depth(text))
		}
	}
	return deepest
}
