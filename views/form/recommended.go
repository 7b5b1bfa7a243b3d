package form

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
)

// recommended lists a few methods, each unlike the others, that suit the table's shape and are not in the list yet.
func (d *Draft) recommended(list []any) []*learn.Learner {
	const most, manyRows = 4, 20_000
	methods := []string{"gbdt", "cubist", "C5.0Rules", "earth", "svmRadial", "rf", "glmnet"}
	switch rows, columns := d.data.Rows, len(d.data.Columns); {
	case rows > 0 && 2*columns > rows:
		methods = []string{"glmnet", "pls", "sda", "svmLinear", "spls", "rf"}
	case rows > manyRows:
		methods = []string{"gbdt", "tabMLP", "ebm", "xgbTree", "glmnet", "rpart"}
	}
	suitable := d.suitable()
	var out []*learn.Learner
	for _, method := range methods {
		at := slices.IndexFunc(suitable, func(l *learn.Learner) bool { return l.Method == method })
		chosen := slices.ContainsFunc(list, func(model any) bool { return methodOf(model) == method })
		if at >= 0 && !chosen && len(out) < most {
			out = append(out, suitable[at])
		}
	}
	return out
}
