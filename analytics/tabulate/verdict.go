package tabulate

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
)

// leastNamed is the rows that a group needs to be named in the verdict, which a share link shows.
const leastNamed = 10

// figure is what the verdict follows in a table: its mean, or the share of one level.
type figure struct {
	table *Table
	level int // or -1 for the mean
}

// leading picks the mean, or else the commonest answer.
func leading(t *Table) figure {
	if t.All.Mean != nil {
		return figure{t, -1}
	}
	commonest := slices.MaxFunc(t.All.Shares, func(a, b Interval) int { return cmp.Compare(a.Estimate, b.Estimate) })
	return figure{t, slices.IndexFunc(t.All.Shares, func(i Interval) bool { return i.Estimate == commonest.Estimate })}
}

func (f figure) of(g Group) Interval {
	if f.level < 0 {
		return *g.Mean
	}
	return g.Shares[f.level]
}

func (f figure) name() string {
	if f.level < 0 {
		return "mean of " + phrase.Name(f.table.Column)
	}
	return fmt.Sprintf("share with %s being %s", phrase.Name(f.table.Column), phrase.Name(f.table.Levels[f.level]))
}

func (f figure) write(x report.Num) string {
	if f.level < 0 {
		return phrase.Figure(x)
	}
	return phrase.Percent(x)
}

func (f figure) limits(i Interval) string {
	if !i.Lower.Defined() {
		return "too few rows for an interval"
	}
	return "95% interval " + f.write(i.Lower) + " to " + f.write(i.Upper)
}

// extremes gives the lowest and the highest of the groups that may be named.
func (f figure) extremes() (low, high Group, found bool) {
	groups := slices.DeleteFunc(slices.Clone(f.table.Groups), func(g Group) bool { return g.Rows < leastNamed })
	if len(groups) < 2 {
		return low, high, false
	}
	slices.SortStableFunc(groups, func(a, b Group) int { return cmp.Compare(f.of(a).Estimate, f.of(b).Estimate) })
	return groups[0], groups[len(groups)-1], true
}

// differing lists the tables whose groups differ, the clearest first, by Holm's (1979) procedure at 5%.
func differing(r *Result) (differ []*Table, tested int) {
	var all []*Table
	for i := range r.Tables {
		if r.Tables[i].Test != nil {
			all = append(all, &r.Tables[i])
		}
	}
	slices.SortStableFunc(all, func(a, b *Table) int { return cmp.Compare(a.Test.P, b.Test.P) })
	for i, t := range all {
		if float64(t.Test.P)*float64(len(all)-i) >= 0.05 {
			break
		}
		differ = append(differ, t)
	}
	return differ, len(all)
}

func (s *study) describe(r *Result) {
	found, tested := differing(r)
	f := leading(&r.Tables[0])
	if len(found) > 0 {
		f = widest(found[0])
	}
	whole, among := f.of(f.table.All), "The"
	if r.Weighted {
		among = "Weighted to stand for the population, the"
	}
	r.Rows, r.Notes = len(s.weights), s.rows.Notes
	r.Estimate = &analysis.Estimate{Label: "Overall " + f.name(), Value: whole.Estimate, Lower: whole.Lower, Upper: whole.Upper}
	r.Verdict = bayes.JoinNotes(fmt.Sprintf("%s %s is %s (%s).", among, f.name(), f.write(whole.Estimate), f.limits(whole)),
		s.differences(f, len(found), tested), phrase.Caution(r.Notes))

	effective := float64(r.Rows*r.Rows) / floats.Dot(s.weights, s.weights)
	r.Headline = []analysis.Figure{
		{Label: r.Estimate.Label, Value: whole.Estimate, Text: f.write(whole.Estimate), Detail: f.limits(whole)},
		{Label: "Rows", Value: report.Num(r.Rows), Text: report.Integer(r.Rows)},
	}
	if r.Weighted {
		r.Headline[1].Detail = "worth " + report.Integer(int(effective+0.5)) + " of equal weight"
	}
	if tested > 1 {
		r.Headline = append(r.Headline, analysis.Figure{Label: "Columns that differ by group", Value: report.Num(len(found)), Text: report.Integer(len(found)), Detail: "of " + report.Integer(tested)})
	}
	r.Methods = s.methods()
}

// widest picks the mean, or else the answer in which the groups are furthest apart.
func widest(t *Table) figure {
	best, apart := leading(t), report.Num(0)
	for level := 0; level < len(t.Levels) && t.All.Mean == nil; level++ {
		f := figure{t, level}
		if low, high, found := f.extremes(); found && f.of(high).Estimate-f.of(low).Estimate > apart-1e-12 {
			best, apart = f, f.of(high).Estimate-f.of(low).Estimate
		}
	}
	return best
}

func (s *study) differences(f figure, found, tested int) string {
	by := phrase.Name(s.spec.By)
	switch {
	case s.spec.By == "":
		return ""
	case tested == 0:
		return "There are too few rows or clusters to compare the groups of " + by + "."
	case found == 0:
		return "The groups of " + by + " do not differ by more than chance."
	}
	text := "The groups of " + by + " differ"
	if low, high, named := f.extremes(); named {
		text += fmt.Sprintf(": it runs from %s for %q to %s for %q", f.write(f.of(low).Estimate), low.Label, f.write(f.of(high).Estimate), high.Label)
	}
	if tested > 1 {
		text += fmt.Sprintf(". Allowing for the number of tests, they differ in %s of the %s", report.Integer(found), report.Count(tested, "column"))
	}
	return text + "."
}

func (s *study) methods() string {
	design := "a simple random sample"
	if columns := s.spec.Survey.Columns(); len(columns) > 0 {
		design = "a survey described by " + report.List(columns, 3)
	}
	return fmt.Sprintf("The %s were taken as %s. Variances are by linearisation, with clusters as if drawn with replacement. A mean has a t interval, and a share has Wilson's at its effective size. "+
		"Groups were compared by Pearson's test with the Rao-Scott correction, or for means by an adjusted Wald test.", report.Count(len(s.weights), "row"), design)
}
