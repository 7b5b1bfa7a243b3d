package preprocess

import (
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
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
				return fault.Fieldf(field, "The step %s is given twice. Remove one.", named(s.Name))
			}
			if imputes(earlier) && imputes(s) {
				return fault.Fieldf(field, "%s and %s both fill missing values. Choose one.", named(earlier.Name), named(s.Name))
			}
		}
	}
	return nil
}

// named words a step for a message: by its label in the form, and then its name in a spec.
func named(step string) string {
	for _, known := range prep.Steps() {
		if known.Name == step {
			return "“" + known.Label + "” (" + step + ")"
		}
	}
	return step
}

// CheckComplete refuses missing values that a step cannot take and none fills, without learning anything. It
// lets them pass if a step might remove their column first.
func CheckComplete(x *learn.Frame, plan Plan) error {
	f := &fitter{plan: plan, options: plan.resolve()}
	if slices.ContainsFunc([]string{"zv", "nzv", "corr", "lincomb"}, f.has) {
		return nil
	}
	for j := range x.Features {
		if err := f.refuseMissing(&x.Features[j]); err != nil {
			return err
		}
	}
	return nil
}

func imputes(s prep.Step) bool {
	return slices.Contains([]string{"medianImpute", "knnImpute", "bagImpute"}, s.Name)
}
