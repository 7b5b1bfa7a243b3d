package preprocess

import (
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/prep"
)

// Check refuses unknown steps and options, a step given twice, and two ways of filling missing values.
func Check(steps []prep.Step) error {
	for i, s := range steps {
		field := fmt.Sprintf("preprocess[%d]", i)
		if err := s.Check(); err != nil {
			return fault.InField(field, err)
		}
		for _, earlier := range steps[:i] {
			if earlier.Name == s.Name {
				return fault.Fieldf(field, "The step %s is given twice. Remove one.", s.Name)
			}
			if imputes(earlier) && imputes(s) {
				return fault.Fieldf(field, "%s and %s both fill missing values. Choose one.", earlier.Name, s.Name)
			}
		}
	}
	return nil
}

func imputes(s prep.Step) bool {
	return slices.Contains([]string{"medianImpute", "knnImpute", "bagImpute"}, s.Name)
}
