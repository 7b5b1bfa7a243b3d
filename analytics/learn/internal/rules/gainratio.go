package rules

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// splitter chooses splits as C4.5 does (Quinlan 1993, 1996).
type splitter struct {
	*cases
	// fewest is the weight that at least two branches must have.
	fewest float64
	// groups lets several levels of a category share a branch.
	groups bool
	barred []bool // by feature; may be nil
}

// split is a feature's branches, with their information gain and the information in their sizes, in bits times weight.
type split struct {
	branches          []condition
	gain, information float64
}

func (s split) ratio() float64 { return s.gain / s.information }

func xLog(x float64) float64 {
	if x <= 1e-12 {
		return 0
	}
	return x * math.Log2(x)
}

// entropy is in bits, times the total weight.
func entropy(counts []float64) float64 {
	total, sum := 0.0, 0.0
	for _, count := range counts {
		total += count
		sum += xLog(count)
	}
	return xLog(total) - sum
}

// choose gives the branches of greatest gain ratio, among the splits of at least average gain, or nil.
func (s *splitter) choose(rows []int) []condition {
	counts := s.counts(rows)
	total := floats.Sum(counts)
	if total < 2*s.fewest || slices.Max(counts) >= total-1e-9 {
		return nil
	}
	var found []split
	average := 0.0
	for j, levels := range s.levels {
		var one split
		switch {
		case s.barred != nil && s.barred[j]:
		case levels > 0:
			one = s.byLevel(rows, j, counts)
		default:
			one = s.byCut(rows, j, counts)
		}
		if one.gain > 1e-9 {
			found = append(found, one)
			average += one.gain
		}
	}
	best := split{information: 1}
	for _, one := range found {
		if one.gain >= average/float64(len(found))-1e-3*total && one.ratio() > best.ratio() {
			best = one
		}
	}
	return best.branches
}

// byCut takes the cut of greatest gain, and charges it log₂ of the number of cuts that were open.
func (s *splitter) byCut(rows []int, feature int, counts []float64) split {
	values, total := s.x[feature], floats.Sum(counts)
	fewest := max(s.fewest, min(25, 0.1*total/float64(s.classes)))
	left, right := make([]float64, len(counts)), slices.Clone(counts)
	rows = s.sorted(rows, feature)
	least, bestAt, bestWeight := math.Inf(1), 0, 0.0
	weight, open := 0.0, 0.0
	for i, row := range rows[:len(rows)-1] {
		left[int(s.y[row])] += s.w[row]
		right[int(s.y[row])] -= s.w[row]
		weight += s.w[row]
		if values[row] == values[rows[i+1]] || weight < fewest-1e-9 || total-weight < fewest-1e-9 {
			continue
		}
		open++
		// Within a run of one class, the best cut is at an end (Fayyad and Irani 1992).
		within := i > 0 && i+2 < len(rows) && open > 1 && total-weight-s.w[rows[i+1]] >= fewest &&
			s.y[row] == s.y[rows[i+1]] && values[rows[i-1]] != values[row] && values[rows[i+1]] != values[rows[i+2]]
		if within {
			continue
		}
		if after := entropy(left) + entropy(right); after < least-1e-9 {
			least, bestAt, bestWeight = after, i, weight
		}
	}
	if open == 0 {
		return split{}
	}
	return split{
		branches: sides(feature, between(values[rows[bestAt]], values[rows[bestAt+1]])),
		gain:     entropy(counts) - least - math.Log2(open), information: entropy([]float64{bestWeight, total - bestWeight}),
	}
}

// levelGroup is some levels, and their classes' weights.
type levelGroup struct {
	levels []int
	counts []float64
}

func (s *splitter) byLevel(rows []int, feature int, counts []float64) split {
	const mostGrouped = 40 // merging takes the cube of this
	groups := make([]levelGroup, s.levels[feature])
	for _, row := range rows {
		level := int(s.x[feature][row])
		if groups[level].counts == nil {
			groups[level] = levelGroup{[]int{level}, make([]float64, s.classes)}
		}
		groups[level].counts[int(s.y[row])] += s.w[row]
	}
	groups = slices.DeleteFunc(groups, func(g levelGroup) bool { return g.counts == nil })
	best := s.judge(feature, groups, counts, 0)
	for present := len(groups); s.groups && len(groups) > 2 && present <= mostGrouped; {
		groups = mergeClosest(groups)
		// Each merge is a choice among pairs, which is charged as a cut is.
		if merged := s.judge(feature, groups, counts, float64(present-len(groups))); merged.gain > 0 && !(merged.ratio() < best.ratio()) {
			best = merged
		}
	}
	return best
}

func (s *splitter) judge(feature int, groups []levelGroup, counts []float64, charge float64) split {
	out, large := split{gain: entropy(counts) - charge}, 0
	sizes := make([]float64, len(groups))
	for at, g := range groups {
		out.gain -= entropy(g.counts)
		out.branches = append(out.branches, condition{Feature: feature, Levels: g.levels})
		if sizes[at] = floats.Sum(g.counts); sizes[at] >= s.fewest-1e-9 {
			large++
		}
	}
	if large < 2 {
		return split{}
	}
	out.information = entropy(sizes)
	return out
}

// mergeClosest joins the two groups whose joining loses the least information.
func mergeClosest(groups []levelGroup) []levelGroup {
	var first, second int
	least, sum := math.Inf(1), make([]float64, len(groups[0].counts))
	for a := range groups {
		for b := range a {
			floats.AddTo(sum, groups[a].counts, groups[b].counts)
			if loss := entropy(sum) - entropy(groups[a].counts) - entropy(groups[b].counts); loss < least {
				first, second, least = b, a, loss
			}
		}
	}
	groups[first] = levelGroup{
		levels: slices.Sorted(slices.Values(slices.Concat(groups[first].levels, groups[second].levels))),
		counts: floats.AddTo(sum, groups[first].counts, groups[second].counts),
	}
	return slices.Delete(groups, second, second+1)
}
