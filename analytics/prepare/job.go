package prepare

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// job is a spec that has been checked against its table.
type job struct {
	*Spec
	table   *table.Table
	design  *design.Design
	kept    []string // columns that pass through even if a term reads them
	outcome *table.Column
	classes []string  // nil unless the outcome is classes
	y       []float64 // nil without an outcome; NaN for a missing value
	train   []int
	notes   []report.Note
}

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	j, err := s.newJob(ctx, in)
	if err != nil {
		return nil, err
	}
	if err := j.rehearse(ctx, in.Limits.Features); err != nil {
		return nil, err
	}
	return &analysis.Preflight{Notes: j.notes, Seconds: 5e-8 * j.cells() * float64(1+len(s.Preprocess)), Bytes: j.bytes()}, nil
}

func (s *Spec) newJob(ctx context.Context, in *analysis.Input) (*job, error) {
	if err := s.validate(in.Data.Rows()); err != nil {
		return nil, err
	}
	j := &job{Spec: s, table: in.Data, train: stats.Sequence(in.Data.Rows())}
	f, err := formula.Parse(cmp.Or(s.Formula, "~ ."))
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(j.checkColumns(), j.readOutcome(f)); err != nil {
		return nil, err
	}
	if err := j.chooseColumns(ctx, f, in.Limits.Features); err != nil {
		return nil, err
	}
	if bytes := j.bytes(); bytes > in.Limits.Memory && in.Limits.Memory > 0 {
		return nil, fault.New(fault.TooLarge, "The new table needs about %s MB to make, which is over the limit. Use fewer columns or rows, or raise --max-memory.", report.Integer(int(bytes>>20)))
	}
	if s.Partition != nil {
		if err := j.partition(); err != nil {
			return nil, err
		}
	}
	j.warn()
	if s.Dissimilar != nil {
		return j, s.Dissimilar.withDefaults().validate(len(j.train))
	}
	return j, nil
}

func (j *job) checkColumns() error {
	names := map[string]bool{}
	for _, name := range j.table.Names() {
		names[name] = true
	}
	for _, name := range j.ColumnsKept {
		if !names[name] {
			_, err := j.table.Column(name)
			return fault.InField("columns_kept", err)
		}
	}
	if j.kept = slices.Clone(j.ColumnsKept); j.Weights != "" {
		if _, err := j.table.Column(j.Weights); err != nil {
			return fault.InField("weights", err)
		}
		j.kept = append(j.kept, j.Weights)
	}
	return nil
}

func (j *job) readOutcome(f *formula.Formula) (err error) {
	if f.Left != nil {
		if j.outcome, err = design.Outcome(f, j.table); err != nil {
			return err
		}
		j.kept, j.y = append(j.kept, f.Left.Columns()...), j.outcome.Numbers
		if j.outcome.Labelled() || len(slices.Compact(stats.Sorted(j.y))) == 2 {
			c := design.WithoutEmptyLevels(j.outcome.AsCategory())
			j.classes, j.y = c.Levels, make([]float64, len(c.Codes))
			for i, code := range c.Codes {
				if j.y[i] = float64(code); code < 0 {
					j.y[i] = math.NaN()
				}
			}
		}
	}
	if j.Sampling != "" && len(j.classes) < 2 {
		return fault.Fieldf("sampling", "Sampling evens out the classes of an outcome. Choose a column of two or more classes to predict, or name it in a formula such as y ~ . for the column y.")
	}
	return nil
}

// chooseColumns finds the columns that the steps work on. Dates, text and identifiers pass through.
func (j *job) chooseColumns(ctx context.Context, f *formula.Formula, limit int) (err error) {
	exclude := slices.Clone(j.kept)
	for _, c := range j.table.Columns {
		if c.Type == table.Date || c.Type == table.Text {
			exclude = append(exclude, c.Name)
		}
	}
	var notes []report.Note
	if j.design, notes, err = design.New(ctx, f, j.table, design.Options{Exclude: exclude, MaxFeatures: limit, KeepConstants: true}); err != nil {
		return err
	}
	if j.design.Width() == 0 && (len(j.Preprocess) > 0 || j.Dissimilar != nil) {
		return fault.Fieldf("columns_kept", "No column is left to work on: dates, text, identifiers and the columns kept all pass through. Keep fewer columns.")
	}
	for _, note := range notes {
		if note.Code == "identifier" && note.Column != "" && len(j.Preprocess) > 0 {
			note.Message = strconv.Quote(note.Column) + " looks like an identifier, so it passes through untouched."
			j.notes = append(j.notes, note)
		} else if note.Code == "mostly_blank" && !j.keepsColumns() {
			j.notes = append(j.notes, note)
		}
	}
	return nil
}

// keepsColumns reports whether every column passes through as it is.
func (s *Spec) keepsColumns() bool { return len(s.Preprocess) == 0 && s.Formula == "" }

// learnsFromAllRows is false for dummy coding alone, which learns only which levels there are.
func (s *Spec) learnsFromAllRows() bool {
	return s.Partition == nil && slices.ContainsFunc(s.Preprocess, func(step prep.Step) bool { return step.Name != "dummy" })
}

// transformed lists the columns whose values the steps work on.
func (j *job) transformed() []string {
	if !slices.ContainsFunc(j.Preprocess, func(step prep.Step) bool { return step.Name != "dummy" }) {
		return nil
	}
	return j.design.Columns()
}

func (j *job) warn() {
	if j.outcome == nil && len(j.ColumnsKept) == 0 && j.Formula == "" && j.transformed() != nil {
		j.notes = append(j.notes, report.Notef("no_outcome", "",
			"No column to predict is named, so the steps work on them all. If one will be predicted, name it: otherwise it may be rescaled, filled in or removed, or be used to fill the others, which spoils any model of it.").Warn())
	}
	if j.learnsFromAllRows() {
		j.notes = append(j.notes, report.Notef("learned_from_all_rows", "",
			"The steps learn from every row, so an error estimated on the new table can be too low. To judge a model, give the same steps to the training run, which learns them inside each fold.").
			WithRemedy("Learn from 75% of the rows and mark the rest for testing", "partition", Partition{P: 0.75}))
	}
	if j.Sampling == "up" {
		j.notes = append(j.notes, report.Notef("duplicate_rows", "",
			"Up-sampling repeats rows. Random folds of the new table would test a model on rows that it learned from. To judge a model, choose sampling in the training run.").Warn())
	}
}

func (j *job) cells() float64 {
	width := j.design.Width()
	if j.hasStep("dummy") {
		for _, field := range j.design.Fields() {
			width += min(len(field.Levels), design.ManyLevels)
		}
	}
	return float64(j.table.Rows()) * float64(width)
}

// bytes allows for a step's input and output, the table that is made, and the square matrices of
// the steps that relate every column to every other.
func (j *job) bytes() int64 {
	width, squares := j.cells()/float64(j.table.Rows()), 0.0
	if j.hasStep("corr") {
		squares = width * width
	}
	if side := min(width, float64(j.table.Rows())); j.hasStep("pca") || j.hasStep("ica") {
		squares += 2 * side * side
	}
	return int64(8 * (3*j.cells() + squares))
}

func (j *job) data(x *learn.Frame) *learn.Data {
	d := &learn.Data{X: x, Y: j.y, Classes: len(j.classes), NoIntercept: !j.design.Intercept()}
	if j.Partition != nil {
		return d.Take(j.train)
	}
	return d
}
