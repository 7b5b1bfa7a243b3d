package hbglm

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// The values of [Result.Pooling].
const (
	noPooling         = "none"
	meanPooling       = "mean"
	regressionPooling = "regression"
)

// data is a spec checked against its table, as far as every structure of groups shares it.
type data struct {
	spec    *Spec
	formula *formula.Grouped
	options design.Options
	rows    *bayes.Rows
	plan    bayes.Plan
	outcome

	// offsetName and trialsName are columns of rows, which offset() and cbind() may have added.
	offsetName, trialsName string
	offset, weights        []float64

	fixed     *bayes.Terms
	f         [][]float64
	groupings []*mixed.Grouping
	pooling   string
	// upper is the two-level model's predictors of groups, and described their columns by group.
	upper     *bayes.Terms
	described *table.Table
	names     []string
}

func (d *data) note(notes ...report.Note) { d.rows.Notes = append(d.rows.Notes, notes...) }

// inFixed points an error in the fixed effects at the field that they were written in.
func (d *data) inFixed(err error) error {
	if e, ok := fault.As(err); ok && d.spec.Fixed != "" {
		return &fault.Error{Code: e.Code, Field: "fixed", Message: e.Message}
	}
	return err
}

// selectRows keeps the rows that have all that the model needs. It gives the formulas of the varying
// terms and of the fixed ones, with any "." written out.
func (d *data) selectRows(ctx context.Context, t *table.Table) (varying []*formula.Formula, fixed *formula.Formula, err error) {
	g, spec := d.formula, d.spec
	if fixed, err = formula.Parse(g.Outcome + " ~ " + cmp.Or(g.Fixed, "0")); err != nil {
		return nil, nil, d.inFixed(err)
	}
	if d.rows, err = bayes.NewRows(t, fixed); err != nil {
		return nil, nil, err
	}
	roles, err := d.addDerivedColumns()
	if err != nil {
		return nil, nil, err
	}
	if err := cmp.Or(d.rows.RequireWeights(spec.Weights, spec.Survey), d.rows.RequireCounts("trials", d.trialsName), d.rows.RequireNumbers("offset", d.offsetName)); err != nil {
		return nil, nil, err
	}
	upper, err := formula.Parse("~ " + g.Upper)
	if err != nil {
		return nil, nil, err
	}
	roles = slices.Concat(roles, upper.Right.Columns(), g.Columns(), spec.Survey.Columns(), []string{spec.Weights, d.trialsName, d.offsetName})
	options := d.options
	options.Exclude = slices.Concat(roles, fixed.Right.Columns())
	if varying, err = mixed.Require(ctx, d.rows, g, options); err != nil {
		return nil, nil, err
	}
	options.Exclude = roles
	for _, f := range varying {
		options.Exclude = append(options.Exclude, f.Right.Columns()...)
	}
	fixed, err = d.rows.RequireTerms(ctx, fixed, options)
	d.rows.DropRemedies(0)
	return varying, fixed, d.inFixed(err)
}

// addDerivedColumns works out offset() and the trials of cbind(). It gives the columns that they read.
func (d *data) addDerivedColumns() (sources []string, err error) {
	g := d.formula
	d.offsetName, d.trialsName = d.spec.Offset, d.spec.Trials
	derive := func(name, expression string) error {
		f, err := formula.Parse("I(" + expression + ") ~ 1")
		if err != nil {
			return err
		}
		column, err := design.Outcome(f, d.rows.Table)
		if err != nil {
			return err
		}
		if column.Labelled() {
			return fault.Fieldf("formula", "%s must be numbers. Choose other columns, or change their type.", name)
		}
		sources = append(sources, f.Left.Columns()...)
		d.rows.Table = &table.Table{Columns: append(slices.Clone(d.rows.Table.Columns), table.NewNumbers(name, column.Numbers))}
		return nil
	}
	switch total, isRest := strings.CutSuffix(strings.ReplaceAll(g.Failures, " - ", "-"), "-"+g.Outcome); {
	case g.Failures != "" && d.trialsName != "":
		return nil, fault.Fieldf("trials", "cbind() already gives the trials. Leave one of the two out.")
	case isRest && slices.Contains(d.rows.Table.Names(), strings.Trim(total, "`")):
		d.trialsName = strings.Trim(total, "`")
	case g.Failures != "":
		d.trialsName = g.Outcome + " + " + g.Failures
		err = derive(d.trialsName, d.trialsName)
	}
	if g.Offset == "" || err != nil {
		return sources, err
	}
	if d.offsetName != "" {
		return nil, fault.Fieldf("offset", "The formula already has an offset(). Leave one of the two out.")
	}
	d.offsetName = "offset(" + g.Offset + ")"
	err = derive(d.offsetName, g.Offset)
	return sources, err
}

// readRoles reads the offset, the weights and the outcome, once the rows are settled.
func (d *data) readRoles(f *formula.Formula) error {
	d.offset = d.rows.Numbers(d.offsetName, 0)
	d.weights = d.rows.Weights(d.spec.Weights, d.spec.Survey, d.formula.Columns())
	return d.readOutcome(f)
}

// dropDependent leaves out the fixed columns at the given indices, which other terms determine.
func (d *data) dropDependent(dependent []int) {
	for _, f := range dependent {
		if name := d.fixed.Names[f]; name != bayes.Intercept && (d.upper == nil || !slices.Contains(d.groupings[0].Terms.Names, name)) {
			d.note(report.Notef("dependent", name, "The fixed effect %q is left out: the other terms already determine it.", name))
		}
	}
	d.f = d.fixed.Drop(dependent, d.f)
}

// allTerms lists the sets of terms that the model has.
func (d *data) allTerms() (all []*bayes.Terms) {
	for _, g := range d.groupings {
		all = append(all, g.Terms)
	}
	if all = append(all, d.fixed); d.upper != nil {
		all = append(all, d.upper)
	}
	return all
}

func (d *data) categories() analysis.Categories {
	var designs []*design.Design
	for _, terms := range d.allTerms() {
		designs = append(designs, terms.Design)
	}
	return design.Categories(designs...)
}

// withFormula offers another formula as a note's remedy.
func withFormula(n report.Note, label string, g *formula.Grouped) report.Note {
	var patch struct {
		Formula string  `json:"formula"`
		Fixed   *string `json:"fixed"`
	}
	text, fixed := g.Texts()
	if patch.Formula = text; fixed != "" {
		patch.Fixed = &fixed
	}
	return n.WithPatch(label, patch)
}

// withGrouping offers one more grouping, unless the spec uses what only a single one allows.
func (d *data) withGrouping(n report.Note, label string, columns ...string) report.Note {
	if d.spec.twoLevelOnly(d.formula) != nil || d.upper != nil && !d.upperInRows() {
		return n
	}
	return withFormula(n, label, d.formula.WithGrouping(columns...))
}

// upperInRows reports whether the first table has all the columns that describe the groups.
func (d *data) upperInRows() bool {
	return !slices.ContainsFunc(d.upper.Design.Columns(), func(name string) bool { return !slices.Contains(d.rows.Table.Names(), name) })
}
