package app

import (
	"cmp"
	"context"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/prepare"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// rolesAfter adds what a run of steps knew to the roles of the dataset that it was run on.
func rolesAfter(earlier db.Roles, r *prepare.Result) db.Roles {
	roles := db.Roles{
		Outcome: cmp.Or(r.Outcome, earlier.Outcome), Partition: earlier.Partition, Fold: cmp.Or(r.FoldColumn, earlier.Fold),
		Transformed: slices.Concat(earlier.Transformed, r.Transformed),
	}
	if r.Split != nil {
		roles.Partition = r.Split.Column
	}
	return roles
}

// loneDot finds a "." that stands for the other columns.
var loneDot = regexp.MustCompile(`[~+(\s]\.($|[\s+\-*^:)])`)

// useSplit makes a spec keep to the split that a dataset was made with, unless it names those columns itself.
// Where it has a split of its own, or can have none, they are only kept from being predictors.
func (a *App) useSplit(ctx context.Context, spec analysis.Spec, roles db.Roles, versionID int64) (analysis.Spec, []report.Note, error) {
	if roles.Partition == "" && roles.Fold == "" {
		return spec, nil, nil
	}
	profile, err := a.store.Profile(ctx, versionID)
	if err != nil {
		return nil, nil, err
	}
	var notes []report.Note
	for _, role := range []struct {
		column, field, told string
		value               any
	}{
		{roles.Partition, "holdout", "The rows that %q marks as test are set aside, as they were when this dataset was made.", resample.Holdout{Column: roles.Partition, Value: "test"}},
		{roles.Fold, "resampling", "The folds are those of %q, as they were when this dataset was made.", resample.Spec{Method: "column", Column: roles.Fold}},
	} {
		text, err := json.Marshal(spec)
		if err != nil {
			return nil, nil, err
		}
		if !slices.ContainsFunc(profile.Columns, func(c table.ColumnProfile) bool { return c.Name == role.column }) || mentions(spec, text, role.column) {
			continue
		}
		if split, ok := withField(text, role.field, role.value); ok {
			spec, notes = split, append(notes, report.Notef("dataset_split", role.column, role.told, role.column))
		} else if common := spec.Shared(); loneDot.MatchString(common.Formula) && !strings.Contains(common.Formula, "|") {
			common.Formula += " - " + analytics.QuoteName(role.column)
		}
	}
	return spec, notes, nil
}

// mentions reports whether a spec's formula has a column as a term, or one of its fields names it.
func mentions(spec analysis.Spec, text []byte, column string) bool {
	named, _ := json.Marshal(column) // text always encodes
	term := regexp.MustCompile(`(^|[^\pL\pN._])` + regexp.QuoteMeta(analytics.QuoteName(column)) + `($|[^\pL\pN._])`)
	return term.MatchString(spec.Shared().Formula) || strings.Contains(string(text), `"column":`+string(named))
}

// withField sets a field that a spec leaves out. It fails if the spec has it, or its kind has no such field.
func withField(text []byte, field string, value any) (analysis.Spec, bool) {
	var fields map[string]json.RawMessage
	if json.Unmarshal(text, &fields) != nil || fields[field] != nil {
		return nil, false
	}
	fields[field], _ = json.Marshal(value) // both are plain data
	text, _ = json.Marshal(fields)
	spec, err := analytics.ParseSpec(text)
	return spec, err == nil
}
