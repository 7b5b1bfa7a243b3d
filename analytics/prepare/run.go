package prepare

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// The random streams of a run.
const (
	partitionStream = iota
	stepsStream
	samplingStream
	foldsStream
)

func (j *job) seed(stream int) uint64 { return task.Seed(*j.Seed, stream) }

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	j, err := s.newJob(ctx, in)
	if err != nil {
		return nil, err
	}
	before, _, err := j.design.Frame(ctx, j.table)
	if err != nil {
		return nil, err
	}
	in.Progress(analysis.Progress{Fraction: 0.1, Stage: "Learning the steps"})
	plan := preprocess.Plan{Steps: s.Preprocess, MaxFeatures: in.Limits.Features, Classes: j.classes, Variation: true}
	pipeline, after, err := preprocess.Fit(ctx, j.data(before), plan, j.seed(stepsStream))
	if err == nil && s.Partition != nil {
		after, err = pipeline.Apply(ctx, before)
	}
	if err != nil {
		return nil, err
	}
	in.Progress(analysis.Progress{Fraction: 0.7, Stage: "Making the table"})
	rows, err := j.chooseRows(ctx, after)
	if err != nil {
		return nil, err
	}
	made, marks, err := j.withRows(j.assemble(after), rows)
	if err != nil {
		return nil, err
	}
	out := &analysis.Output{Table: made, Result: j.result(pipeline, before, after, made, marks, rows)}
	if len(s.Preprocess) > 0 {
		out.Model = &model{design: j.design, pipeline: pipeline}
	}
	return out, nil
}

// assemble puts each prepared column where its source stood, and components at the end.
func (j *job) assemble(x *learn.Frame) *table.Table {
	if j.keepsColumns() {
		return j.table
	}
	replaced, names := map[string]bool{}, design.Names{}
	for _, field := range j.design.Fields() {
		replaced[field.Name] = true
	}
	for _, name := range j.kept {
		replaced[name] = false
	}
	for _, c := range j.table.Columns {
		if !replaced[c.Name] {
			names.Unique(c.Name)
		}
	}
	bySource := map[string][]*table.Column{}
	var last []*table.Column
	for _, f := range x.Features {
		c := columnOf(f)
		c.Name = names.Unique(c.Name)
		if sources := j.design.Sources(f.Term); len(sources) == 1 {
			bySource[sources[0]] = append(bySource[sources[0]], c)
		} else {
			last = append(last, c)
		}
	}
	out := &table.Table{}
	for _, c := range j.table.Columns {
		if !replaced[c.Name] {
			out.Columns = append(out.Columns, c)
		}
		out.Columns = append(out.Columns, bySource[c.Name]...)
	}
	if j.outcome != nil && !slices.Contains(j.table.Columns, j.outcome) { // such as log(y)
		derived := *j.outcome
		derived.Name = names.Unique(derived.Name)
		last = append(last, &derived)
	}
	out.Columns = append(out.Columns, last...)
	return out
}

func columnOf(f learn.Feature) *table.Column {
	if !f.Categorical() {
		return table.NewNumbers(f.Name, f.Values)
	}
	c := design.CategoryOf(f.Values, f.Levels, func(x float64) int { return int(x) })
	c.Name = f.Name
	return c
}
