package analytics_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// kindUnderTest is a kind with the small run that keptSpecs has for it.
type kindUnderTest struct {
	analysis.Kind
	data *table.Table
}

func (k kindUnderTest) spec() analysis.Spec {
	return must(analytics.ParseSpec(fmt.Appendf(nil, `{"kind": %q, "seed": 1, %s}`, k.Name, keptSpecs[k.Name])))
}

func (k kindUnderTest) run(ctx context.Context, spec analysis.Spec, threads int) (*analysis.Output, error) {
	return analytics.Run(task.WithBudget(ctx, task.NewBudget(threads)), spec, analysis.Input{Data: k.data})
}

// TestEveryKindConforms holds each kind to what the application takes for granted.
func TestEveryKindConforms(t *testing.T) {
	for _, kind := range analytics.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			k := kindUnderTest{kind, keptTrainingRows(t)}
			spec := k.spec()
			if _, err := analytics.Check(t.Context(), spec, analysis.Input{Data: k.data}); err != nil {
				t.Fatal(err)
			}
			out, err := k.run(t.Context(), spec, 1)
			if err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(spec, k.spec()) {
				t.Error("the run changed its spec")
			}
			if fmt.Sprint(columnValues(k.data)) != fmt.Sprint(columnValues(keptTrainingRows(t))) {
				t.Error("the run changed its table")
			}
			k.answersInWords(t, out.Result.Shared())
			k.hasTheAbilitiesThatItClaims(t, spec, out)
			k.isRepeatable(t, out)
			k.refusesClearly(t)
			k.checkConditions(t, reflect.TypeOf(spec))
		})
	}
}

func columnValues(data *table.Table) (values []table.Column) {
	for _, column := range data.Columns {
		values = append(values, *column)
	}
	return values
}

// garbled matches a number that was undefined, or a mistake in a format.
var garbled = regexp.MustCompile(`NaN|[+-]Inf\b|%!`)

func (k kindUnderTest) answersInWords(t *testing.T, s *analysis.Summary) {
	texts := []string{k.Question, k.Help, s.Verdict, s.Methods}
	for _, note := range s.Notes {
		texts = append(texts, note.Code, note.Message)
	}
	for _, figure := range s.Headline {
		texts = append(texts, figure.Label, figure.Text)
	}
	for i, text := range texts {
		if text == "" || garbled.MatchString(text) {
			t.Errorf("text %d is %q", i, text)
		}
	}
	if len(s.Headline) == 0 || s.Rows == 0 {
		t.Errorf("the result has %d headline figures and %d rows", len(s.Headline), s.Rows)
	}
	// History shows the first figure, and Compare ranks by the estimate, so they must be one number.
	switch e := s.Estimate; {
	case e == nil:
		if k.Abilities().Compares {
			t.Error("a kind that can be compared has no estimate")
		}
	case e.Label == "" || e.Value != s.Headline[0].Value || e.Lower > e.Value || e.Upper < e.Value:
		t.Errorf("the estimate is %+v, and the first figure %+v", e, s.Headline[0])
	}
}

func (k kindUnderTest) hasTheAbilitiesThatItClaims(t *testing.T, spec analysis.Spec, out *analysis.Output) {
	can, bundle := k.Abilities(), testutil.Reopen(t, spec, out)
	if err := bundle.Verify(); err != nil {
		t.Error(err)
	}
	if out.Table != nil && can.Table == "" {
		t.Error("the table that it makes has no name")
	}
	if (out.Model != nil) != (k.LoadModel != nil) {
		t.Error("it must have both a model and a loader, or neither")
	}
	if err := analytics.WriteDraws(io.Discard, bundle.Extras()); can.Draws && err != nil {
		t.Errorf("it claims draws: %v", err)
	}
	fields := jsonFields(reflect.TypeOf(spec).Elem())
	if (can.Resamples && !fields["resampling"]) || (can.HoldsOut && !fields["holdout"]) {
		t.Error("it claims splits that its spec does not take")
	}
}

// timing matches the fields of a result that measure the machine.
var timing = regexp.MustCompile(`"[a-z_]*seconds":(\[[^\]]*\]|[^,}]*)`)

func (k kindUnderTest) isRepeatable(t *testing.T, first *analysis.Output) {
	stored := must(json.Marshal(first.Result))
	if again := must(json.Marshal(must(analytics.ParseResult(stored)))); !bytes.Equal(stored, again) {
		t.Error("the result does not survive JSON")
	}
	threaded := must(json.Marshal(must(k.run(t.Context(), k.spec(), 3)).Result))
	one, three := timing.ReplaceAll(stored, nil), timing.ReplaceAll(threaded, nil)
	for at := range min(len(one), len(three)) {
		if one[at] != three[at] {
			t.Fatalf("three threads give another result than one, after %s", one[max(0, at-100):at])
		}
	}
}

func (k kindUnderTest) refusesClearly(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := k.run(cancelled, k.spec(), 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
	unrelated := &table.Table{Columns: []*table.Column{table.NewNumbers("other", []float64{1, 2, 3})}}
	if _, err := analytics.Check(t.Context(), k.spec(), analysis.Input{Data: unrelated}); !fault.Is(err, fault.Invalid) {
		t.Errorf("a table without its columns gave %v", err)
	}
	for rows := 1; rows <= 3; rows++ {
		few := &table.Table{}
		for _, column := range columnValues(k.data) {
			column.Numbers = column.Numbers[:min(rows, len(column.Numbers))]
			column.Codes = column.Codes[:min(rows, len(column.Codes))]
			few.Columns = append(few.Columns, &column)
		}
		_, err := analytics.Run(t.Context(), k.spec(), analysis.Input{Data: few})
		if _, forUser := fault.As(err); err != nil && !forUser {
			t.Errorf("%d rows gave %v", rows, err)
		}
	}
}

func jsonFields(t reflect.Type) map[string]bool {
	names := map[string]bool{}
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		names[name] = true
	}
	return names
}

// checkConditions wants every when tag to ask about the task, or about a field of its own struct.
func (k kindUnderTest) checkConditions(t *testing.T, of reflect.Type) {
	for of.Kind() == reflect.Pointer || of.Kind() == reflect.Slice {
		of = of.Elem()
	}
	if of.Kind() != reflect.Struct {
		return
	}
	siblings := jsonFields(of)
	for _, field := range reflect.VisibleFields(of) {
		for condition := range strings.FieldsSeq(field.Tag.Get("when")) {
			key, _, found := strings.Cut(condition, "=")
			if key = strings.TrimSuffix(key, "!"); !found || (key != "$task" && !siblings[key]) {
				t.Errorf("%s.%s depends on %q, which its struct lacks", of.Name(), field.Name, key)
			}
		}
		if field.Tag.Get("doc") != "" {
			k.checkConditions(t, field.Type)
		}
	}
}
