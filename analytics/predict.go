package analytics

import (
	"cmp"
	"context"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	defaultLevel = 0.9
	noteColumn   = "note"
)

// PredictFile answers every row of a file of any format that package table reads. It calls each
// with consecutive blocks of rows: the input's columns, then the predictions.
func PredictFile(ctx context.Context, m analysis.Model, src io.ReaderAt, size int64,
	read table.ReadOptions, options analysis.PredictOptions, each func(*table.Table) error,
) error {
	info := m.Info()
	options, err := settle(info, options)
	if err != nil {
		return err
	}
	return table.ReadNew(ctx, src, size, info.Fields, info.Optional, read, func(rows *table.NewRows) error {
		noteFarOutside(info, rows)
		answer, err := predict(ctx, m, counted(rows, rows.Input.Rows()), options)
		if err != nil {
			return err
		}
		return each(beside(rows.Input, answer))
	})
}

// PredictRecords answers rows given as text by column name. It returns the predictions alone.
func PredictRecords(ctx context.Context, m analysis.Model, records []map[string]string, options analysis.PredictOptions) (*table.Table, error) {
	info := m.Info()
	options, err := settle(info, options)
	if err != nil {
		return nil, err
	}
	rows, err := table.MatchRecords(records, info.Fields, info.Optional)
	if err != nil {
		return nil, err
	}
	noteFarOutside(info, rows)
	return predict(ctx, m, counted(rows, len(records)), options)
}

// counted gives a model with no predictors a nameless column, since a table without columns has no rows.
func counted(rows *table.NewRows, count int) *table.NewRows {
	if len(rows.Matched.Columns) > 0 {
		return rows
	}
	return &table.NewRows{Input: rows.Input, Matched: &table.Table{Columns: []*table.Column{table.NewNumbers("", make([]float64, count))}}}
}

// settle checks the options against what the model offers, and fills in the defaults.
func settle(info analysis.ModelInfo, o analysis.PredictOptions) (_ analysis.PredictOptions, err error) {
	if o.Model, err = choose("model", o.Model, info.Models); err != nil {
		return o, err
	}
	if o.Type, err = choose("type", o.Type, info.Types); err != nil {
		return o, err
	}
	o.Level = cmp.Or(o.Level, defaultLevel)
	switch {
	case !(o.Level > 0 && o.Level < 1):
		return o, fault.Fieldf("level", "The level must lie between 0 and 1, such as 0.9, not %v.", o.Level)
	case !(o.Threshold >= 0 && o.Threshold <= 1):
		return o, fault.Fieldf("threshold", "The threshold must lie between 0 and 1, not %v.", o.Threshold)
	case o.Times < 0:
		return o, fault.Fieldf("times", "The number of draws must be 1 or more, such as 500, not %d.", o.Times)
	case o.Times > 0 && !strings.HasPrefix(o.Type, "ppp."):
		return o, fault.Fieldf("times", "A number of draws applies only to the types ppp.mean and ppp.dist of a hierarchical model. Choose one of those, or leave it out.")
	case o.Reasons < 0:
		return o, fault.Fieldf("reasons", "The number of reasons must be 0 or more, such as 3, not %d.", o.Reasons)
	case (o.Reasons > 0 || o.Contributions) && !info.GivesReasons:
		return o, fault.Fieldf("reasons", "This run's model gives no reasons. They come from train, ensemble and select runs. Leave reasons and contributions out.")
	case o.Threshold > 0 && len(info.Classes) != 2:
		return o, fault.Fieldf("threshold", "A threshold applies only to a model of two classes. Leave it out.")
	}
	return o, nil
}

func choose(field, given string, offered []string) (string, error) {
	switch {
	case given == "" && len(offered) > 0:
		return offered[0], nil
	case given == "" || slices.Contains(offered, given):
		return given, nil
	case len(offered) == 0:
		return "", fault.Fieldf(field, "This run offers no choice of %s. Leave %q out.", field, given)
	}
	return "", fault.Fieldf(field, "This run has no %s named %q. Choose from %s.", field, given, strings.Join(offered, ", "))
}

// predict gives the model's answer, with the reader's notes joined to its own. The note column
// is always there, so that every block of a stream has the same columns.
func predict(ctx context.Context, m analysis.Model, rows *table.NewRows, options analysis.PredictOptions) (*table.Table, error) {
	var answer *table.Table
	err := task.Safely(func() (err error) {
		answer, err = m.Predict(ctx, rows.Matched, options)
		return err
	})
	if err != nil {
		return nil, err
	}
	notes := make([]string, answer.Rows())
	copy(notes, rows.Notes)
	out := &table.Table{}
	for _, column := range answer.Columns {
		if column.Name != noteColumn {
			out.Columns = append(out.Columns, column)
			continue
		}
		for i := range notes {
			notes[i] = joinNotes(notes[i], column.Label(i))
		}
	}
	note := table.NewLabels(noteColumn, notes)
	note.Type = table.Text
	out.Columns = append(out.Columns, note)
	return out, nil
}

// calledBlank matches a model's note on a missing value. The model cannot know whether the cell was
// blank or the reader could not read it.
var calledBlank = regexp.MustCompile(`("(?:[^"\\]|\\.)*") is blank\. ?`)

// joinNotes leaves out the model's note on a missing value that the reader's note already explains.
func joinNotes(reader, model string) string {
	if reader == "" {
		return model
	}
	model = calledBlank.ReplaceAllStringFunc(model, func(note string) string {
		column := calledBlank.FindStringSubmatch(note)[1]
		if strings.Contains(reader, " in "+column+" is not a ") {
			return ""
		}
		return note
	})
	return strings.TrimSpace(reader + " " + model)
}

// beside joins input and answer. Scripts rely on the answer's names, so where one is taken it is
// the input's column that is renamed.
func beside(input, answer *table.Table) *table.Table {
	reserved, taken := answer.Names(), input.Names()
	out := &table.Table{}
	for _, column := range input.Columns {
		if slices.Contains(reserved, column.Name) {
			renamed := *column
			for slices.Contains(reserved, renamed.Name) || slices.Contains(taken, renamed.Name) {
				renamed.Name += "_input"
			}
			column = &renamed
		}
		out.Columns = append(out.Columns, column)
	}
	out.Columns = append(out.Columns, answer.Columns...)
	return out
}
