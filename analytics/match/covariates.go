package match

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// covariates is what the groups should be alike in.
type covariates struct {
	design *design.Design
	// features keeps categories whole. A missing value is NaN.
	features []learn.Feature
	// incomplete is the features with missing values, one for each term and pattern of missingness.
	incomplete []learn.Feature
	exact      []*table.Column
}

func (s *study) readCovariates(ctx context.Context, f *formula.Formula) error {
	roles := []string{s.spec.Outcome, s.matching.Column}
	des, notes, err := design.New(ctx, f, s.rows.Table, design.Options{Exclude: roles, MaxFeatures: s.in.Limits.Features, MaxBytes: s.in.Limits.Memory})
	if err != nil {
		return err
	}
	for _, field := range des.Fields() {
		if slices.Contains(roles, field.Name) {
			return fault.Fieldf("formula", "%q is the outcome or the match column, so it cannot also be a covariate. Remove it from the right of the ~.", field.Name)
		}
	}
	frame, _, err := des.Frame(ctx, s.rows.Table)
	if err != nil {
		return err
	}
	if len(frame.Features) == 0 {
		return fault.Fieldf("formula", "The formula names no covariates. After the ~, list the columns on which the groups should be alike.")
	}
	s.design, s.features, s.notes = des, frame.Features, append(s.notes, notes...)
	if people, found := design.RepeatedSubjects(s.rows.Table, roles...); found && s.spec.Outcome != "" {
		s.notes = append(s.notes, people.Dependence("Keep one row for each."))
	}
	if err := s.checkSize(); err != nil {
		return err
	}
	for _, feature := range s.features {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.checkOverlap(feature); err != nil {
			return err
		}
		s.markMissing(feature)
	}
	return s.readExact(f)
}

// markMissing keeps the rows with a missing value, and balances missingness like a covariate (Rosenbaum and
// Rubin 1984).
func (s *study) markMissing(f learn.Feature) {
	count := 0
	for _, x := range f.Values {
		if math.IsNaN(x) {
			count++
		}
	}
	if count == 0 {
		return
	}
	bothOrNeither := func(a, b float64) bool { return math.IsNaN(a) == math.IsNaN(b) }
	if slices.ContainsFunc(s.incomplete, func(g learn.Feature) bool {
		return g.Term == f.Term && slices.EqualFunc(g.Values, f.Values, bothOrNeither)
	}) {
		return
	}
	s.incomplete = append(s.incomplete, f)
	s.note(report.Notef("missing_covariate", f.Term, "%q has no value in %s. They were kept, and having no value there was balanced like any other covariate.",
		f.Term, report.Count(count, "row")))
}

func (s *study) readExact(f *formula.Formula) error {
	const field = "matching.exact"
	for _, name := range s.matching.Exact {
		column, err := s.rows.Table.Column(name)
		if err != nil {
			return fault.InField(field, err)
		}
		if name == s.spec.Outcome || slices.Contains(f.Left.Columns(), name) {
			return fault.Fieldf(field, "%q is the treatment or the outcome, so rows cannot be matched exactly on it. Choose columns that were settled before the treatment.", name)
		}
		s.exact = append(s.exact, column.AsCategory())
	}
	return nil
}

// checkOverlap refuses a covariate that alone tells the treated from some level of controls.
func (s *study) checkOverlap(f learn.Feature) error {
	for _, c := range s.contrasts[s.firstPairwise():] {
		treated, control := extentOf(f, c.Treated), extentOf(f, c.Controls)
		if treated.meets(control) {
			continue
		}
		how := "no value of it is found in both"
		if !f.Categorical() && treated.low <= treated.high && control.low <= control.high {
			how = "it runs from " + treated.String() + " among the treated, and from " + control.String() + " among the controls"
		}
		return fault.Fieldf("formula", "The groups do not overlap, because %q separates them%s: %s. No matching can make them alike in it. Remove it if the treatment decided it, or add comparable rows.",
			f.Name, s.against(c), how)
	}
	return nil
}

// extent is the values that a group takes.
type extent struct {
	low, high float64
	levels    []bool // of a category
	missing   bool
}

func extentOf(f learn.Feature, rows []int32) extent {
	e := extent{low: math.Inf(1), high: math.Inf(-1), levels: make([]bool, len(f.Levels))}
	for _, row := range rows {
		switch x := f.Values[row]; {
		case math.IsNaN(x):
			e.missing = true
		case f.Categorical():
			e.levels[int(x)] = true
		default:
			e.low, e.high = min(e.low, x), max(e.high, x)
		}
	}
	return e
}

func (e extent) meets(other extent) bool {
	for level, seen := range e.levels {
		if seen && other.levels[level] {
			return true
		}
	}
	return (e.missing && other.missing) || (e.low <= other.high && other.low <= e.high)
}

func (e extent) String() string {
	return table.FormatNumber(e.low) + " to " + table.FormatNumber(e.high)
}

// terms gives the columns whose balance is judged: numbers, every level of a category (of two,
// the second), and the indicators of missing values.
func (c *covariates) terms() []term {
	var terms []term
	names := design.Names{}
	for i, f := range c.features {
		if !f.Categorical() {
			terms = append(terms, term{name: names.Unique(f.Name), feature: i, source: f.Values, level: numeric})
		}
		for level, label := range f.Levels {
			if level > 0 || len(f.Levels) != 2 {
				terms = append(terms, term{name: names.Unique(f.Name + label), feature: i, source: f.Values, level: level})
			}
		}
	}
	for i, f := range c.incomplete {
		terms = append(terms, term{name: names.Unique(missingName(f)), feature: len(c.features) + i, source: f.Values, level: missingIndicator})
	}
	return terms
}

func missingName(f learn.Feature) string { return "is.na(" + f.Term + ")" }

// term is a number, a level of a category or an indicator of missing values, whose column is made only while it is needed.
type term struct {
	name    string
	feature int
	source  []float64
	level   int // or one of those below
}

const numeric, missingIndicator = -1, -2

func (t term) values() []float64 {
	switch t.level {
	case numeric:
		return t.source
	case missingIndicator:
		return indicate(t.source, math.IsNaN)
	}
	values := indicate(t.source, func(x float64) bool { return x == float64(t.level) })
	for row, x := range t.source {
		if math.IsNaN(x) {
			values[row] = x
		}
	}
	return values
}
