package hbglm

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// This file tests for variation between groups that the model leaves out.

// falseAlarms is how often each of the two warnings is raised by chance.
const falseAlarms = 0.02

// residuals is each row's weighted score in η and its variance, averaged over the posterior.
type residuals struct{ scores, information []float64 }

// heterogeneity is the score test that a coefficient does not vary between groups (Lin 1997). With
// each group's score U and information I, ΣU² has the mean ΣI, and is near a multiple of χ² on
// (ΣI)²/ΣI² degrees of freedom. ratio is ΣU²/ΣI, the factor by which a variance is understated.
func heterogeneity(scores, information []float64) (ratio, p float64) {
	var squares, sum, sumOfSquares float64
	for j, u := range scores {
		squares += u * u
		sum += information[j]
		sumOfSquares += information[j] * information[j]
	}
	if !(sum > 0) {
		return 0, 1
	}
	df := sum * sum / sumOfSquares
	return squares / sum, distuv.ChiSquared{K: df}.Survival(df * squares / sum)
}

// slopeScores gives each group's score for a slope of its own. The column is centred within the
// group, so that the group's level plays no part.
func (r residuals) slopeScores(g *mixed.Grouping, x []float64) (scores, information []float64) {
	groups := len(g.Keys)
	totals, means := make([]float64, groups), make([]float64, groups)
	for row, j := range g.Codes {
		if totals[j] += r.information[row]; totals[j] > 0 {
			means[j] += r.information[row] / totals[j] * (x[row] - means[j])
		}
	}
	scores, information = make([]float64, groups), make([]float64, groups)
	for row, j := range g.Codes {
		centred := x[row] - means[j]
		scores[j] += centred * r.scores[row]
		information[j] += centred * centred * r.information[row]
	}
	return scores, information
}

// noteVaryingSlope warns of a shared effect that differs between groups. The rows of a group then
// share its error, and the effect's interval is too narrow (Barr et al. 2013).
func (f fitted) noteVaryingSlope(r residuals) {
	const leastRatio = 1.2
	var worst struct {
		grouping, term int
		ratio, p       float64
	}
	worst.p = 1
	tests := 0
	for t, g := range f.groupings {
		for k, name := range f.fixed.Names {
			varies := slices.ContainsFunc(f.groupings, func(other *mixed.Grouping) bool {
				return other.Name == g.Name && slices.Contains(other.Terms.Names, name)
			})
			if varies {
				continue
			}
			ratio, p := heterogeneity(r.slopeScores(g, f.f[k]))
			if ratio > 0 {
				tests++
			}
			if ratio > leastRatio && (p < worst.p || p == worst.p && ratio > worst.ratio) {
				worst.grouping, worst.term, worst.ratio, worst.p = t, k, ratio, p
			}
		}
	}
	if worst.p*float64(max(tests, 1)) >= falseAlarms {
		return
	}
	name := f.fixed.Names[worst.term]
	n := report.Notef("varying_slope", name, "The effect of %q differs between the groups of %q, and the model takes it to be the same, so its interval is too narrow. Let it vary.",
		f.categories().Label(name), f.groupings[worst.grouping].Name).Warn()
	if term := f.formulaTerm(name); term != "" {
		n = withFormula(n, "Let it vary between groups", f.formula.WithSlope(worst.grouping, term))
	}
	f.note(n)
}

// formulaTerm writes the fixed term that a coefficient belongs to, or "" if that is not clear.
func (f fitted) formulaTerm(name string) string {
	var factors []string
	for part := range strings.SplitSeq(name, ":") {
		at := slices.IndexFunc(f.fixed.Design.Fields(), func(field table.Field) bool {
			level, prefixed := strings.CutPrefix(part, field.Name)
			return prefixed && (level == "" || slices.Contains(field.Levels, level))
		})
		if at >= 0 {
			factors = append(factors, formula.Quote(f.fixed.Design.Fields()[at].Name))
		} else if e, err := formula.ParseVariable(part[:strings.LastIndex(part, ")")+1]); err == nil && e.Kind == formula.Call {
			factors = append(factors, e.String())
		} else {
			return ""
		}
	}
	return strings.Join(factors, ":")
}

// noteHiddenNesting warns where rows that share the groups of two crossed columns are more alike than
// the two explain. That is the mark of labels such as class A that are used afresh in every school.
func (f fitted) noteHiddenNesting(r residuals) error {
	for i, a := range f.groupings {
		for _, b := range f.groupings[:i] {
			if len(a.Fields) > 1 || len(b.Fields) > 1 || a.Within(b) || b.Within(a) {
				continue
			}
			cells, err := mixed.NewGrouping("", []string{a.Name, b.Name}, f.rows.Table)
			if err != nil {
				return err
			}
			if 2*len(cells.Keys) > len(f.y) || slices.ContainsFunc(f.groupings, func(g *mixed.Grouping) bool { return g.Within(cells) }) {
				continue
			}
			scores, information := make([]float64, len(cells.Keys)), make([]float64, len(cells.Keys))
			for row, j := range cells.Codes {
				scores[j] += r.scores[row]
				information[j] += r.information[row]
			}
			if _, p := heterogeneity(scores, information); p < falseAlarms {
				n := report.Notef("nested_groups", a.Name, "Rows that share both their %q and their %q are more alike than the model allows, so some intervals are too narrow. If a label of one means a different group in each of the other, they are nested: group by their pairs too.", b.Name, a.Name)
				f.note(f.withGrouping(n.Warn(), "Group by their pairs too", a.Name, b.Name))
				return nil
			}
		}
	}
	return nil
}
