package dbr

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/task"
)

// gatherCases makes one case of the rows that have the same predictors and answer.
func (s *study) gatherCases(ctx context.Context) (err error) {
	var firsts []int
	if s.cases, firsts, err = distinct(ctx, s.x, s.levels); err != nil {
		return err
	}
	s.problem.Answers, s.problem.Weights = stats.Gather(s.levels, firsts), make([]float64, len(firsts))
	for row, c := range s.cases {
		s.problem.Weights[c] += s.weights[row]
	}
	return task.For(ctx, len(s.x), func(_, k int) error {
		s.x[k] = stats.Gather(s.x[k], firsts)
		return nil
	})
}

// distinct numbers the rows that differ in the columns, or in levels if that is not nil, and gives
// the first row of each number.
func distinct(ctx context.Context, columns [][]float64, levels []int) (numbers, firsts []int, err error) {
	var key []byte
	seen, numbers := map[string]int{}, make([]int, len(columns[0]))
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
