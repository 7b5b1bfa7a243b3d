package study

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	mostSegmentColumns = 20
	mostSegmentLevels  = 100
	// A number or a date with more than mostSegmentValues values is cut at its quartiles.
	mostSegmentValues   = 12
	mostSearchedColumns = 200
	blankSegment        = "(blank)"
)

// Segmentation divides the rows of the input by one column.
type Segmentation struct {
	Column string
	// Levels ends with the segment of missing values, which may have no rows.
	Levels []string

	values *table.Column
	edges  []float64 // the upper ends of all but the last range of a number
}

// Members gives, for each level, the positions in rows that belong to it.
func (s *Segmentation) Members(rows []int) [][]int {
	members := make([][]int, len(s.Levels))
	for at, row := range rows {
		level := len(s.Levels) - 1
		switch {
		case s.values.Missing(row):
		case s.values.Labelled():
			level = int(s.values.Codes[row])
		default:
			level, _ = slices.BinarySearch(s.edges, s.values.Numbers[row])
		}
		members[level] = append(members[level], at)
	}
	return members
}

// segmentBy keeps the levels of labels, codes and numbers with few values, and cuts other numbers.
func segmentBy(c *table.Column) *Segmentation {
	s := &Segmentation{Column: c.Name, values: c}
	if c.Labelled() || design.IsCode(c) || hasFewValues(c.Numbers) {
		s.values = design.WithoutEmptyLevels(c.AsCategory())
		s.Levels = append(slices.Clone(s.values.Levels), blankSegment)
		return s
	}
	const enough = 20_000
	sorted := stats.Sorted(stats.Gather(c.Numbers, stats.Stratified(c.Len(), enough)))
	write := table.FormatNumber
	if c.Type == table.Date {
		write = table.FormatDate
	}
	for quarter := 1; quarter < 4 && len(sorted) > 0; quarter++ {
		edge := sorted[(len(sorted)-1)*quarter/4]
		if spread := sorted[len(sorted)*3/4] - sorted[len(sorted)/4]; c.Type != table.Date && spread > 0 {
			edge = roundTo(edge, int(math.Floor(math.Log10(spread)))-1)
		}
		if edge < sorted[len(sorted)-1] && !slices.Contains(s.edges, edge) {
			s.edges = append(s.edges, edge)
		}
	}
	if len(s.edges) == 0 {
		s.Levels = []string{"(not blank)", blankSegment}
		return s
	}
	s.Levels = []string{"up to " + write(s.edges[0])}
	for i, edge := range s.edges[1:] {
		s.Levels = append(s.Levels, "over "+write(s.edges[i])+", up to "+write(edge))
	}
	s.Levels = append(s.Levels, "over "+write(s.edges[len(s.edges)-1]), blankSegment)
	return s
}

// roundTo rounds to a multiple of 10^power, so that an edge is short to write.
func roundTo(x float64, power int) float64 {
	if power < 0 {
		return math.Round(x*math.Pow10(-power)) / math.Pow10(-power)
	}
	return math.Round(x/math.Pow10(power)) * math.Pow10(power)
}

func hasFewValues(numbers []float64) bool {
	seen := map[float64]bool{}
	for _, x := range numbers {
		if !math.IsNaN(x) {
			seen[x] = true
		}
		if len(seen) > mostSegmentValues {
			return false
		}
	}
	return true
}

// findSegments reads the columns that the spec names as segments.
func (s *Study) findSegments() error {
	const field = "segments"
	if len(s.Use.Segments) > mostSegmentColumns {
		return fault.Fieldf(field, "segments names %s, and the limit is %d. Keep those that matter most.", report.Count(len(s.Use.Segments), "column"), mostSegmentColumns)
	}
	for i, name := range s.Use.Segments {
		if slices.Index(s.Use.Segments, name) < i {
			continue
		}
		column, err := s.Input.Column(name)
		if err != nil {
			return fault.InField(field, err)
		}
		if name == s.Outcome {
			return fault.Fieldf(field, "%q is the outcome, and scores within one value of it would mislead. Choose other columns as segments.", name)
		}
		by := segmentBy(column)
		if levels := len(by.Levels) - 1; levels > mostSegmentLevels {
			return fault.Fieldf(field, "%q has %s, which is too many segments to score: the limit is %d levels. Merge its values into fewer, or choose another column.",
				name, report.Count(levels, "different value"), mostSegmentLevels)
		}
		s.Segments = append(s.Segments, by)
	}
	return nil
}

// predictorSegments divides the rows by each predictor that has few enough levels.
func (s *Study) predictorSegments() (all []*Segmentation) {
	for _, name := range s.Table.Names() {
		column, err := s.Input.Column(name)
		if err != nil || len(all) == mostSearchedColumns || len(column.Levels) > mostSegmentLevels {
			continue
		}
		if by := segmentBy(column); len(by.Levels)-1 <= mostSegmentLevels {
			all = append(all, by)
		}
	}
	return all
}
