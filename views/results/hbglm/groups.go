package hbglm

import (
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	mostNamed    = 30 // beyond this, only the ends are named in a chart
	namedAtEnds  = 7
	listedGroups = 50
	// leastShared keeps a group from standing for a single row, which a guest must not see.
	leastShared = 10
)

type group = hbglm.GroupEffect

// ranking is one term's effect in each group that may be shown, highest first.
type ranking struct {
	view   panel.View
	result *hbglm.Result
	term   hbglm.Varying
	// grouping is the term's, with the number of its groups.
	grouping hbglm.Grouping
	groups   []group
}

func groups(v panel.View, r *hbglm.Result) panel.Blocks {
	// The verdict is about the first slope, so that comes first here too.
	terms := slices.Clone(r.Varying)
	if first := slices.IndexFunc(terms, func(t hbglm.Varying) bool { return t.Term != intercept }); first > 0 {
		terms = slices.Concat(terms[first:], terms[:first])
	}
	chosen, control := v.PickEach("term", "Show", charts.Each(terms, func(t hbglm.Varying) views.Option {
		if len(r.Groupings) > 1 {
			return views.Option{Value: t.Term + " | " + t.Grouping, Label: coefficient(r, t)}
		}
		return views.Option{Value: t.Term, Label: coefficient(r, t)}
	}))
	k := ranking{view: v, result: r, term: terms[chosen], grouping: hbglm.Grouping{Name: r.Group, Groups: r.Groups}}
	if at := slices.IndexFunc(r.Groupings, func(g hbglm.Grouping) bool { return g.Name == k.term.Grouping }); at >= 0 {
		k.grouping = r.Groupings[at]
	}
	for _, g := range slices.Backward(k.term.Groups) {
		if !v.Guest || g.Rows >= leastShared {
			k.groups = append(k.groups, g)
		}
	}
	return slices.Concat(panel.Blocks{control, k.leftOut(), k.centred()}, k.ranked(), panel.Blocks{k.shrinkage(), variation(r), k.spread(), constraints(v, r)}, k.list())
}

// coefficient names a varying term, with its grouping where there are several.
func coefficient(r *hbglm.Result, v hbglm.Varying) string {
	if len(r.Groupings) > 1 {
		return subject(r, v.Term) + ", by " + v.Grouping
	}
	return subject(r, v.Term)
}

func (k ranking) leftOut() templ.Component {
	switch {
	case len(k.groups) < len(k.term.Groups):
		return views.Notice(views.Neutral, "Groups of fewer than "+report.Count(leastShared, "row")+" are left out of a shared link.")
	case len(k.groups) < k.grouping.Groups:
		return views.Notice(views.Neutral, "Of the "+report.Count(k.grouping.Groups, "group")+", these are "+report.Integer(len(k.groups))+
			" at even steps from the highest to the lowest. The Parameters tab has them all.")
	}
	return nil
}

// centred says where the groups' levels are compared, if that is not at zero.
func (k ranking) centred() templ.Component {
	for _, n := range k.result.Notes {
		if n.Code == "centred_levels" && n.Column == k.grouping.Name {
			return views.Notice(views.Neutral, n.Message)
		}
	}
	return nil
}

func (k ranking) ranked() panel.Blocks {
	title := subject(k.result, k.term.Term) + " in each " + views.Quoted(k.grouping.Name)
	if len(k.groups) <= mostNamed {
		return panel.Blocks{k.forest(title, k.groups)}
	}
	ends := slices.Concat(k.groups[:namedAtEnds], k.groups[len(k.groups)-namedAtEnds:])
	return panel.Blocks{k.caterpillar(title), k.forest("The highest and the lowest", ends)}
}

// place counts from the highest.
func (k ranking) place(g group) int { return k.grouping.Groups + 1 - g.Rank }

func (k ranking) spread() panel.Table {
	t := panel.Table{
		Title: "How much the groups differ", Size: charts.Wide,
		Reading: "Figures are " + unit(k.result) + ", with 95% credible intervals. A group is clearly apart if the interval of its difference from the average leaves out zero.",
		Columns: panel.Columns("Coefficient", "Average", "SD between groups", "Clearly above", "Clearly below"),
	}
	if k.result.Pooling == "regression" {
		t.Columns[2].Help = "What the columns that describe the groups leave unexplained."
	}
	for _, v := range k.result.Varying {
		t.Add(panel.Text(coefficient(k.result, v)), estimate(v.Average), estimate(v.Spread), panel.Count(v.Above), panel.Count(v.Below))
	}
	return t
}

func estimate(i hbglm.Interval) panel.Cell { return panel.Estimate(i.Mean, i.Lower, i.Upper) }

func (k ranking) list() panel.Blocks {
	if len(k.groups) <= mostNamed {
		return nil
	}
	from, to, pager := k.view.Page("Groups", len(k.groups), listedGroups)
	t := panel.Table{
		Title: "Group by group", Reading: "A rank is far less certain than it looks wherever intervals overlap.", Size: charts.Wide,
		Columns: panel.Columns(k.grouping.Name, "Rank", "Rows", subject(k.result, k.term.Term), "95% interval", aloneName),
	}
	for _, g := range k.groups[from:to] {
		t.Add(panel.Text(g.Group), panel.Count(k.place(g)), panel.Count(g.Rows), panel.Number(g.Mean), panel.Text(panel.Span(g.Lower, g.Upper)), panel.Number(g.Alone))
	}
	if k.view.Query.Has("page") {
		return panel.Blocks{t, pager}
	}
	return panel.Blocks{panel.Fold("List the "+report.Count(len(k.groups), "group"), t, pager)}
}
