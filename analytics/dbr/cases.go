package dbr

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// gatherCases makes one case of the rows that have the same predictors and answer.
// Rows in groups stay apart.
func (s *study) gatherCases(ctx context.Context) (err error) {
	firsts := stats.Sequence(len(s.levels))
	if s.cases = firsts; s.Groupings == nil {
		if s.cases, firsts, err = distinct(ctx, slices.Concat(s.x, s.w), s.levels); err != nil {
			return err
		}
	}
	p := s.problem
	p.Answers, p.Weights = stats.Gather(s.levels, firsts), make([]float64, len(firsts))
	for row, c := range s.cases {
		p.Weights[c] += s.weights[row]
	}
	for _, columns := range [][][]float64{s.x, s.w} {
		for k, column := range columns {
			columns[k] = stats.Gather(column, firsts)
		}
	}
	strata, firsts, err := distinct(ctx, s.w, p.Answers)
	p.Strata = gatherByNumber(strata, len(firsts))
	return err
}

// gatherByNumber lists the rows that have each of so many numbers.
func gatherByNumber(numbers []int, count int) [][]int {
	rows := make([][]int, count)
	for row, number := range numbers {
		rows[number] = append(rows[number], row)
	}
	return rows
}

// predictors gives the cases' own, with their groups' effects under an ensemble's draws.
func (s *study) predictors(e *ensemble) predictors {
	return predictors{x: s.x, w: s.w, effects: mixed.Fitted(s.Groupings, e.groups)}
}

// distinct numbers the rows that differ in the columns, or in levels if that is not nil, and gives
// the first row of each number.
func distinct(ctx context.Context, columns [][]float64, levels []int) (numbers, firsts []int, err error) {
	var key []byte
	seen, numbers := map[string]int{}, make([]int, len(levels))
	if levels == nil {
		numbers = make([]int, len(columns[0]))
	}
	for row := range numbers {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		key = key[:0]
		for _, column := range columns {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(column[row]))
		}
		if levels != nil {
			key = binary.AppendVarint(key, int64(levels[row]))
		}
		number, known := seen[string(key)]
		if !known {
			number, seen[string(key)], firsts = len(firsts), len(firsts), append(firsts, row)
		}
		numbers[row] = number
	}
	return numbers, firsts, nil
}
