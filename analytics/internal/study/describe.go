package study

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"math"

	"github.com/foldwise/foldwise/analytics/scorecard"
)

// describedSplits are enough to tell two plans apart, and to measure their sizes.
const describedSplits = 100

// Board starts a result's scoreboard: all but the models.
func (s *Study) Board(metric string) scorecard.Board {
	board := scorecard.Board{Task: scorecard.Regression, Classes: s.Classes, Positive: s.Positive(), Metric: metric, Splits: s.Described()}
	if board.Wording = s.Use.Wording; s.Log {
		board.OutcomeTransform = "log"
	}
	if s.Classes != nil {
		board.Task = scorecard.Classification
	}
	return board
}

func (s *Study) describeSplits() scorecard.Splits {
	count := s.Splits.Count()
	out := scorecard.Splits{Description: s.Splits.String(), Count: count, HoldoutRows: s.UsedRows() - len(s.Data.Y)}
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q\n", s.Classes, s.Positive())
	out.OutcomeKey = extend(sum, s.Data.Y, math.Float64bits)

	trained, tested := 0, 0
	fmt.Fprintln(sum, count, out.HoldoutRows, s.Splits.Pooled())
	out.Key = extend(sum, nil, math.Float64bits)
	for step := range min(count, describedSplits) {
		split := s.Splits.Split(step * count / min(count, describedSplits))
		fmt.Fprintln(sum, len(split.Train))
		out.Key = extend(sum, split.Test, func(row int) uint64 { return uint64(row) })
		for i, row := range split.Train {
			if i == 0 || row != split.Train[i-1] { // a row that a bootstrap repeats counts once
				trained++
			}
		}
		tested += len(split.Test)
	}
	out.TestShare = float64(tested) / float64(max(1, trained))
	return out
}

// OutcomeKey is equal for equal outcomes that are put to the same use, for a board that has no study.
func OutcomeKey(use string, classes []string, event string, y []float64) string {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q %q\n", use, classes, event)
	return extend(sum, y, math.Float64bits)
}

// extend adds values to a hash and gives its key so far.
func extend[T any](sum hash.Hash, values []T, bits func(T) uint64) string {
	raw := make([]byte, 0, 8*len(values))
	for _, v := range values {
		raw = binary.LittleEndian.AppendUint64(raw, bits(v))
	}
	sum.Write(raw)
	return hex.EncodeToString(sum.Sum(nil)[:12])
}
