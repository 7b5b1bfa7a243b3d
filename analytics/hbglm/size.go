package hbglm

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/report"
)

// ofARow counts the numbers that every row has: its outcome, weight, offset and the like.
const ofARow = 8

// workingBytes is all memory but that of the draws.
func (s *study) workingBytes(ctx context.Context) int64 {
	rows := int64(len(s.y))
	columns := ofARow + 2*(s.Varying+s.Fixed) + s.Upper*s.Varying
	return s.rows.Bytes() + rows*(8*int64(columns)+bayes.ValidationBytes) + s.Bytes(len(s.y), bayes.AtOnce(ctx, s.spec.Sampler))
}

// seconds is a rough count of operations, at a nanosecond each.
func (s *study) seconds() float64 {
	const vectorGain = 8 // of products with the fixed columns
	rows, groups, varying, fixed := float64(len(s.y)), float64(s.Groups), float64(s.Varying), float64(s.Fixed)
	step := groups*varying*(300+varying*(5*varying+3*fixed)) + (groups*(varying+2)*fixed*fixed+math.Pow(float64(s.Population()), 3)/3)/vectorGain
	if s.family != sampler.Gaussian {
		step += rows * (15 + 2*(varying+fixed))
	}
	return 1e-9 * (step*float64(s.plan.Steps()) + 6e4*rows + 4e5*float64(s.Parameters()))
}

func (s *study) checkSize(ctx context.Context, limits analysis.Limits) error {
	if s.Population() > limits.Features {
		return fault.New(fault.TooLarge, "The model has %s shared by all groups, and the limit is %s. Use fewer terms, or raise --max-features.",
			report.Count(s.Population(), "coefficient"), report.Integer(limits.Features))
	}
	if s.Upper > 0 {
		s.note(mixed.Notes(s.groupings, s.hasOwnSpread())...)
	}
	return bayes.CheckMemory(report.Count(s.Varying+s.Fixed, "term")+" in "+report.Count(s.Groups, "group"), s.workingBytes(ctx), limits)
}
