package explain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// Exact contributions take time in proportion to a model's references, so driverWork sets the rows.
	// Sampled ones take hundreds of predictions a row, and get the fewest.
	fewestDriverRows, mostDriverRows = 80, 1000
	driverWork                       = 30_000_000
	mostDrivers                      = 20
	// Pairs are formed from the mostPaired largest drivers, and reported from a strength of leastPair.
	mostPaired = 6
	pairRows   = 300
	mostPairs  = 5
	leastPair  = 0.02
	// leastTrend is the share of their range by which contributions must differ between the ends of a number.
	leastTrend = 0.6
)

// Drivers summarises a member's contributions on a sample of the training rows, and finds the pairs
// of leading columns that interact most.
func Drivers(ctx context.Context, s *study.Study, m *workflow.Member) (*scorecard.Drivers, error) {
	count, size := fewestDriverRows, 1
	for _, part := range m.Parts {
		size += len(part.Reference)
	}
	if m.Exact() {
		count = min(max(driverWork/size, fewestDriverRows), mostDriverRows)
	}
	predictor := workflow.New(s, []*workflow.Member{m})
	rows := s.Table.Take(stats.Sample(s.Table.Rows(), count, task.Rand(s.Seed)))
	values, exact, err := predictor.Contributions(ctx, m, rows)
	if err != nil {
		return nil, err
	}
	predictions, err := predictTable(ctx, s.Design, m, rows)
	if err != nil {
		return nil, err
	}
	d := &scorecard.Drivers{Rows: values.Rows, Exact: exact, Columns: []scorecard.Driver{}}
	for j, field := range s.Design.Fields() {
		own := make([]float64, values.Rows)
		for row := range own {
			own[row] = values.Of(row, predictor.Explained(predictions, row))[j]
		}
		column, err := rows.Column(field.Name)
		if err != nil {
			return nil, err
		}
		if driver := summariseDriver(column, own, !s.Data.Task().IsMulticlass()); driver.Size > 0 {
			d.Columns = append(d.Columns, driver)
		}
	}
	slices.SortStableFunc(d.Columns, func(a, b scorecard.Driver) int { return cmp.Compare(b.Size, a.Size) })
	d.Columns = d.Columns[:min(len(d.Columns), mostDrivers)]
	d.Pairs, err = pairs(ctx, s, m, predictor, d.Columns[:min(len(d.Columns), mostPaired)])
	return d, err
}

func summariseDriver(c *table.Column, contributions []float64, directed bool) scorecard.Driver {
	sorted, size := stats.Sorted(contributions), 0.0
	for _, v := range contributions {
		size += math.Abs(v) / float64(len(contributions))
	}
	d := scorecard.Driver{Column: c.Name, Size: report.Num(size), Low: report.Num(stats.Quantile(sorted, 0.05)), High: report.Num(stats.Quantile(sorted, 0.95))}
	present := slices.DeleteFunc(stats.Sequence(c.Len()), c.Missing)
	switch {
	case !directed || len(present) < 3 || c.Type == table.Text:
	case c.Labelled():
		d.Highest = highestLevel(c, present, contributions)
	default:
		d.Direction = trend(stats.Gather(c.Numbers, present), stats.Gather(contributions, present), size)
	}
	return d
}

// trend compares the mean contributions in the fifths of a number. The two ends must differ by most of the
// whole range of those means, and by the mean size of a contribution. Tied values share a fifth.
func trend(x, contributions []float64, size float64) string {
	var sums, counts [5]float64
	for i, rank := range stats.MidRanks(x) {
		fifth := int(5 * (rank - 1) / float64(len(x)))
		sums[fifth] += contributions[i]
		counts[fifth]++
	}
	var means []float64
	for fifth, n := range counts {
		if n > 0 {
			means = append(means, sums[fifth]/n)
		}
	}
	switch rise := means[len(means)-1] - means[0]; {
	case math.Abs(rise) < max(leastTrend*(slices.Max(means)-slices.Min(means)), size):
		return ""
	case rise > 0:
		return "up"
	}
	return "down"
}

// highestLevel is the level of at least five rows whose mean contribution is greatest, if that is above 0.
func highestLevel(c *table.Column, rows []int, contributions []float64) (level string) {
	sums, counts := make([]float64, len(c.Levels)), make([]float64, len(c.Levels))
	for _, row := range rows {
		sums[c.Codes[row]] += contributions[row]
		counts[c.Codes[row]]++
	}
	greatest := 0.0
	for code, n := range counts {
		if n >= 5 && sums[code]/n > greatest {
			level, greatest = c.Levels[code], sums[code]/n
		}
	}
	return level
}

// pairs measures each pair's interaction as f(x) − f(x, a shuffled) − f(x, b shuffled) + f(x, both
// shuffled). That is 0 where the two effects add, and otherwise has four times the variance of the
// interaction (Liu and Owen 2006).
func pairs(ctx context.Context, s *study.Study, m *workflow.Member, predictor *workflow.Predictor, leading []scorecard.Driver) ([]scorecard.Pair, error) {
	found, random := []scorecard.Pair{}, task.Rand(s.Seed, 1)
	rows := s.Table.Take(stats.Sample(s.Table.Rows(), pairRows, random))
	intact, err := predictTable(ctx, s.Design, m, rows)
	if err != nil {
		return nil, err
	}
	scores := func(p learn.Predictions) []float64 {
		out := make([]float64, p.Rows())
		for row := range out {
			out[row] = additiveScale(p.Row(row)[predictor.Explained(intact, row)], s.Classes != nil, m)
		}
		return out
	}
	whole := scores(intact)
	_, spread := stats.MeanSD(whole)
	shuffled, alone := make([]*table.Column, len(leading)), make([][]float64, len(leading))
	for a, driver := range leading {
		column, err := rows.Column(driver.Column)
		if err != nil {
			return nil, err
		}
		shuffled[a] = column.Take(random.Perm(column.Len()))
		changed := replaced(rows, shuffled[a])
		p, err := predictTable(ctx, s.Design, m, changed)
		if err != nil {
			return nil, err
		}
		alone[a] = scores(p)
		for b := range a {
			if p, err = predictTable(ctx, s.Design, m, replaced(changed, shuffled[b])); err != nil {
				return nil, err
			}
			squares := 0.0
			for row, both := range scores(p) {
				difference := whole[row] - alone[a][row] - alone[b][row] + both
				squares += difference * difference
			}
			if strength := math.Sqrt(squares/float64(len(whole))) / 2 / spread; spread > 0 && strength >= leastPair {
				found = append(found, scorecard.Pair{A: leading[b].Column, B: driver.Column, Strength: report.Num(strength)})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b scorecard.Pair) int { return cmp.Compare(b.Strength, a.Strength) })
	return found[:min(len(found), mostPairs)], nil
}

// additiveScale is the scale on which a linear model's effects add.
func additiveScale(predicted float64, probability bool, m *workflow.Member) float64 {
	switch {
	case probability && (predicted <= 0 || predicted >= 1): // a tree's pure leaf
		return math.Copysign(math.Log(999), predicted-0.5)
	case probability:
		return math.Log(predicted / (1 - predicted))
	case m.Logged() && predicted > 0:
		return math.Log(predicted)
	}
	return predicted
}
