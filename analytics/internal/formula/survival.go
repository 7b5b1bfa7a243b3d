package formula

import (
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

// ParseSurvival reads "Surv(time, event) ~ terms". It gives the right side as a one-sided formula,
// and the one to three arguments of Surv in order.
func ParseSurvival(text string) (*Formula, []*Expr, error) {
	const usage = "Write the formula as Surv(time, event) ~ predictors, or as Surv(start, end) ~ predictors with two columns of dates."
	if strings.TrimSpace(text) == "" {
		return nil, nil, fault.Fieldf("formula", "The formula is empty. %s", usage)
	}
	f := &Formula{Text: text}
	tokens, err := f.scan()
	if err != nil {
		return nil, nil, err
	}
	left, right, err := (&parser{formula: f, tokens: tokens}).sides()
	if err != nil {
		return nil, nil, err
	}
	if left == nil || left.Kind != Call || left.Name != "Surv" || len(left.Args) == 0 || len(left.Args) > 3 {
		return nil, nil, f.Errorf(0, usage)
	}
	for i, arg := range left.Args {
		if inPlace := (arg.Key == "time" && i == 0) || (arg.Key == "event" && i > 0); arg.Key != "" && !inPlace {
			return nil, nil, f.Errorf(arg.At, "Surv() takes no %q here. %s", arg.Key, usage)
		}
		arg.Key = ""
		if err := f.checkVariable(arg); err != nil {
			return nil, nil, err
		}
	}
	f.Right = right
	return f, left.Args, f.checkTerms(right)
}
