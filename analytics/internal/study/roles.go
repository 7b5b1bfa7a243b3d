package study

import (
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
)

// roles is the columns that are not predictors. All but the outcome may be nil.
type roles struct {
	outcome, weights, fold, group, holdout *table.Column
	// cluster and strata are a survey's.
	cluster, strata *table.Column
	surveyed        bool
}

func findRoles(r Request, resampling resample.Spec, f *formula.Formula, t *table.Table) (*roles, error) {
	outcome, err := design.Outcome(f, t)
	if err != nil {
		return nil, fault.InField("formula", err)
	}
	found := &roles{outcome: outcome}
	holdout := ""
	if r.Holdout != nil {
		holdout = r.Holdout.Column
	}
	for _, role := range []struct {
		field, name string
		column      **table.Column
	}{
		{"weights", r.Common.Weights, &found.weights},
		{"resampling.column", resampling.Column, &found.fold},
		{"resampling.group", resampling.Group, &found.group},
		{"holdout.column", holdout, &found.holdout},
	} {
		if role.name == "" {
			continue
		}
		if role.name == outcome.Name {
			return nil, fault.Fieldf(role.field, "%q is the outcome, so it cannot be the %s too. Choose another column.", role.name, role.field)
		}
		if *role.column, err = t.Column(role.name); err != nil {
			return nil, fault.InField(role.field, err)
		}
	}
	return found, nil
}

func (r *roles) names() (names []string) {
	for _, c := range []*table.Column{r.weights, r.fold, r.group, r.holdout, r.cluster, r.strata} {
		if c != nil {
			names = append(names, c.Name)
		}
	}
	return names
}

// usableRows lists the rows that have an outcome, a weight and a fold, and notes the others.
func (s *Study) usableRows(r *roles) ([]int, error) {
	rows := stats.Sequence(r.outcome.Len())
	drop := func(code string, c *table.Column, reason string, unusable func(row int) bool) {
		before := len(rows)
		if rows = slices.DeleteFunc(rows, unusable); len(rows) < before {
			s.Notes = append(s.Notes, report.Notef(code, c.Name, "Left out: %s %s %q.", report.Count(before-len(rows), "row"), reason, c.Name))
		}
	}
	drop("missing_outcome", r.outcome, "with no value for the outcome,", r.outcome.Missing)
	if len(rows) == 0 {
		return nil, fault.Fieldf("formula", "%q is blank in every row, so there is nothing to learn. Choose another outcome.", r.outcome.Name)
	}
	if w := r.weights; w != nil {
		if err := checkWeights(w); err != nil {
			return nil, err
		}
		drop("zero_weight", w, "with a weight of zero or none in", func(row int) bool { return !(w.Numbers[row] > 0) })
	}
	for _, c := range []*table.Column{r.cluster, r.strata} {
		if c != nil {
			drop("missing_design", c, "with no value of", c.Missing)
		}
	}
	if r.fold != nil {
		drop("missing_fold", r.fold, "with no fold in", r.fold.Missing)
	}
	if len(rows) < 3 {
		return nil, fault.Invalidf("Only %s can be used to predict %q. At least 3 are needed, and 30 or more to trust the answer.", report.Count(len(rows), "row"), r.outcome.Name)
	}
	return rows, nil
}

func checkWeights(w *table.Column) error {
	if w.Type != table.Number {
		return fault.Fieldf("weights", "The weights in %q are not numbers. Choose a column of numbers.", w.Name)
	}
	if row := slices.IndexFunc(w.Numbers, func(x float64) bool { return x < 0 || math.IsInf(x, 0) }); row >= 0 {
		return fault.Fieldf("weights", "The weight in row %d of %q is %s. Weights must be 0 or more.", row+1, w.Name, w.Label(row))
	}
	return nil
}

// codes numbers a column's values on the given rows. Each missing value is a value of its own.
func codes(c *table.Column, rows []int) []int32 {
	if c == nil {
		return nil
	}
	category := c.AsCategory()
	out := stats.Gather(category.Codes, rows)
	for i, code := range out {
		if code < 0 {
			out[i] = int32(len(category.Levels) + i)
		}
	}
	return out
}

// setAside splits the usable rows, by their position in rows, into training and holdout.
func (s *Study) setAside(h *resample.Holdout, marker *table.Column, rows []int, all resampling.Rows) (resampling.Split, error) {
	var split resampling.Split
	switch {
	case h == nil || *h == resample.Holdout{}:
		return resampling.Split{Train: stats.Sequence(len(rows))}, nil
	case marker != nil && h.Fraction == 0 && h.Value != "":
		category := marker.AsCategory()
		marked, err := h.Value.Find(marker.Name, category.Levels)
		if err != nil {
			return split, fault.InField("holdout.value", err)
		}
		split = partitionBy(len(rows), func(i int) bool { return int(category.Codes[rows[i]]) == marked })
		s.noteStraddlingGroups(all.Groups, split)
	case marker != nil || h.Value != "":
		return split, fault.Fieldf("holdout", "A holdout takes either a fraction, or a column and the value that marks its rows.")
	case !(h.Fraction > 0 && h.Fraction < 1):
		return split, fault.Fieldf("holdout.fraction", "The holdout's fraction must lie between 0 and 1, such as 0.2, not %v.", h.Fraction)
	case s.resampling.Method == resample.TimeSlice: // a random holdout would let the future in
		start := len(rows) - max(1, int(math.Round(h.Fraction*float64(len(rows)))))
		split = partitionBy(len(rows), func(i int) bool { return i >= start })
		s.Notes = append(s.Notes, report.Notef("holdout", "", "The rows are in time order, so the holdout is the last %s.", report.Count(len(split.Test), "row")))
	default:
		split = resampling.SetAside(h.Fraction, all, s.Seed)
	}
	if len(split.Test) == 0 || len(split.Train) < 3 {
		return split, fault.Fieldf("holdout", "The holdout has %s with an outcome and leaves %s to learn from. Change it so that both have some.",
			report.Count(len(split.Test), "row"), report.Integer(len(split.Train)))
	}
	return split, nil
}

func partitionBy(n int, heldOut func(i int) bool) (split resampling.Split) {
	for i := range n {
		if heldOut(i) {
			split.Test = append(split.Test, i)
		} else {
			split.Train = append(split.Train, i)
		}
	}
	return split
}

func (s *Study) noteStraddlingGroups(groups []int32, split resampling.Split) {
	trained, straddling := map[int32]bool{}, map[int32]bool{}
	for _, group := range stats.Gather(groups, split.Train) {
		trained[group] = true
	}
	for _, group := range stats.Gather(groups, split.Test) {
		if trained[group] {
			straddling[group] = true
		}
	}
	if len(straddling) > 0 {
		of := strconv.Quote(s.resampling.Group)
		if s.resampling.CopiesTogether {
			of = "copies"
		}
		s.Notes = append(s.Notes, report.Notef("holdout", s.resampling.Group,
			"The holdout shares %s of %s with the training rows, so its score flatters how new groups will do.",
			report.Count(len(straddling), "group"), of).Warn())
	}
}
