package prepare

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// Limits that keep a result small enough for a page.
const (
	mostComponents = 100
	mostShapes     = 24
	mostClasses    = 50
	bins           = 20
)

// Result says what was done to make the new table.
type Result struct {
	analysis.Summary
	Before  Size    `json:"before"`
	After   Size    `json:"after"`
	Removed Removed `json:"removed"`
	// Variation has what nzv measured of each column, the nearest to constant first.
	Variation []Variation `json:"variation,omitempty"`
	// Lambdas has each transformed column's power. Box-Cox's is given before it is rounded to 0 or 1.
	Lambdas map[string]report.Num `json:"lambdas"`
	// Components is null without pca or ica.
	Components *int `json:"components"`
	// Variance has the leading principal components, kept or not.
	Variance []Component `json:"variance,omitempty"`
	// Shapes has some of the columns whose values changed, those that were transformed first.
	Shapes  []Shape      `json:"shapes,omitempty"`
	Classes []ClassCount `json:"classes,omitempty"`
	Split   *Split       `json:"partition,omitempty"`
	// FoldColumn names the new column of fold numbers.
	FoldColumn string `json:"fold_column,omitempty"`
	// Transformed lists the columns that the steps worked on. None of them is fit to be predicted afterwards.
	Transformed []string `json:"transformed,omitempty"`
	// LearnedFromAllRows means that an error estimated on the new table can be too low.
	LearnedFromAllRows bool `json:"learned_from_all_rows"`
}

// Size is a table's dimensions.
type Size struct {
	Rows    int `json:"rows"`
	Columns int `json:"columns"`
	Gaps    int `json:"gaps"`
}

// Removed lists the columns that each filter removed.
type Removed struct {
	ZV      []string `json:"zv"`
	NZV     []string `json:"nzv"`
	Corr    []string `json:"corr"`
	Lincomb []string `json:"lincomb"`
}

// Variation is how far a column is from constant.
type Variation struct {
	Column string `json:"column"`
	// FreqRatio is the commonest value's rows over the next's. It is undefined for a constant.
	FreqRatio report.Num `json:"freq_ratio"`
	// PercentUnique is the number of values as a percentage of the rows.
	PercentUnique float64 `json:"percent_unique"`
	Removed       bool    `json:"removed"`
}

// Component is a principal component's share of the variance, alone and with those before it.
type Component struct {
	Share      report.Num `json:"share"`
	Cumulative report.Num `json:"cumulative"`
}

// Shape is a column's distribution before and after the steps.
type Shape struct {
	Column string    `json:"column"`
	Before Histogram `json:"before"`
	After  Histogram `json:"after"`
}

// Histogram counts values in bins of equal width from Low to High.
type Histogram struct {
	Low    report.Num `json:"low"`
	High   report.Num `json:"high"`
	Counts []int      `json:"counts"`
}

// ClassCount is a class's rows in the old table and the new.
type ClassCount struct {
	Label  string `json:"label"`
	Before int    `json:"before"`
	After  int    `json:"after"`
}

// Split describes the new column that marks training and test rows.
type Split struct {
	Column string `json:"column"`
	Train  int    `json:"train"`
	Test   int    `json:"test"`
}

func (j *job) result(pipeline *preprocess.Pipeline, before, after *learn.Frame, made *table.Table, marks []*table.Column, rows []int) *Result {
	learned := pipeline.Learned()
	removed := func(step string) []string { return append([]string{}, learned.Removed[step]...) }
	r := &Result{
		Before: sizeOf(j.table), After: sizeOf(made),
		Removed: Removed{removed("zv"), removed("nzv"), removed("corr"), removed("lincomb")},
		Lambdas: map[string]report.Num{}, Shapes: shapes(before, after, learned.Lambdas), Classes: j.classCounts(rows),
		LearnedFromAllRows: j.learnsFromAllRows(), Transformed: j.transformed(),
	}
	for _, v := range learned.Variation {
		r.Variation = append(r.Variation, Variation{v.Feature, report.Num(v.Ratio), v.Distinct, slices.Contains(r.Removed.NZV, v.Feature)})
	}
	// A constant's undefined ratio sorts first.
	slices.SortStableFunc(r.Variation, func(a, b Variation) int { return cmp.Compare(-a.FreqRatio, -b.FreqRatio) })
	for name, lambda := range learned.Lambdas {
		r.Lambdas[name] = report.Num(lambda)
	}
	if learned.Components > 0 {
		r.Components = &learned.Components
	}
	total := 0.0
	for _, share := range learned.Variance[:min(len(learned.Variance), mostComponents)] {
		total += share
		r.Variance = append(r.Variance, Component{report.Num(share), report.Num(min(1, total))})
	}
	if j.Partition != nil {
		test := j.table.Rows() - len(j.train)
		r.Split = &Split{Column: marks[0].Name, Train: len(rows) - test, Test: test}
	}
	if j.Folds != nil {
		r.FoldColumn = marks[len(marks)-1].Name
	}
	if j.outcome != nil {
		r.Outcome = j.outcome.Name
	}
	r.Categories = design.Categories(j.design)
	r.Rows, r.Notes = j.table.Rows(), slices.Concat(j.notes, phrase.SpellLevels(r.Categories, pipeline.Notes()))
	r.Verdict, r.Headline, r.Methods = j.verdict(r), j.headline(r), j.methods()
	return r
}

func sizeOf(t *table.Table) Size {
	size := Size{Rows: t.Rows(), Columns: len(t.Columns)}
	for _, c := range t.Columns {
		for row := range size.Rows {
			if c.Missing(row) {
				size.Gaps++
			}
		}
	}
	return size
}

func (j *job) classCounts(rows []int) []ClassCount {
	if len(j.classes) == 0 || len(j.classes) > mostClasses {
		return nil
	}
	before, after := j.groups(stats.Sequence(len(j.y))), j.groups(rows)
	counts := make([]ClassCount, len(j.classes))
	for k, label := range j.classes {
		counts[k] = ClassCount{label, len(before[k]), len(after[k])}
	}
	return counts
}

func shapes(before, after *learn.Frame, lambdas map[string]float64) []Shape {
	old := map[string][]float64{}
	for _, f := range before.Features {
		old[f.Name] = f.Values
	}
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	var out []Shape
	for _, transformed := range []bool{true, false} {
		for _, f := range after.Features {
			_, has := lambdas[f.Name]
			if has == transformed && len(out) < mostShapes && !f.Categorical() && old[f.Name] != nil && !slices.EqualFunc(old[f.Name], f.Values, same) {
				out = append(out, Shape{f.Name, histogram(old[f.Name]), histogram(f.Values)})
			}
		}
	}
	return out
}

func histogram(column []float64) Histogram {
	values := stats.Present(column)
	if len(values) == 0 {
		return Histogram{report.Undefined(), report.Undefined(), []int{}}
	}
	low, high := slices.Min(values), slices.Max(values)
	if low == high {
		return Histogram{report.Num(low), report.Num(high), []int{len(values)}}
	}
	counts := make([]int, bins)
	for _, x := range values {
		counts[min(bins-1, int(bins*((x/2-low/2)/(high/2-low/2))))]++ // halves cannot overflow
	}
	return Histogram{report.Num(low), report.Num(high), counts}
}
