package train

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/resample"
)

// Preset is a ready choice of models.
type Preset struct {
	Name    string   `json:"name"`
	Help    string   `json:"help"`
	Methods []string `json:"methods"`
}

// Presets lists the choices that a form offers for a kind of outcome.
func Presets(task learn.Task) []Preset {
	linear := linearMethod(task)
	presets := []Preset{
		{"Quick", "A first look in a second or two.", []string{"null", linear, "glmnet", "rpart"}},
		{"Explainable", "Models that can be read: coefficients, a tree and curves.", []string{"null", linear, "glmnet", "rpart", "earth", "fda"}},
		{"Thorough", "One of every family. It takes the longest.", []string{"null", linear, "glmnet", "earth", "fda", "knn", "rpart", "rf", "gbm", "xgbTree", "svmRadial", "nnet"}},
	}
	for i := range presets {
		presets[i].Methods = slices.DeleteFunc(presets[i].Methods, func(method string) bool {
			l, err := catalogue.Lookup(method)
			return err != nil || !l.Handles(task) || (method == "fda" && task != learn.Multiclass)
		})
	}
	return presets
}

// DefaultMethods lists what a spec without models compares, on a table of ordinary size.
func DefaultMethods(task learn.Task) []string {
	return []string{"null", linearMethod(task), "glmnet", "rpart", "rf", "gbm"}
}

func linearMethod(task learn.Task) string {
	return map[learn.Task]string{learn.Regression: "lm", learn.Binary: "glm", learn.Multiclass: "multinom"}[task]
}

// Beyond these rows and columns, tuning the forest costs minutes and gains little.
const (
	longTable = 20_000
	wideTable = 500
)

// defaultModels is [DefaultMethods], adapted to the size of the study.
func defaultModels(s *study.Study) (models []ModelSpec) {
	rows, task := s.Data.X.Rows, s.Data.Task()
	columns := 0
	for _, f := range s.Data.X.Features {
		columns += max(1, min(len(f.Levels), 100)-1)
	}
	for _, method := range DefaultMethods(task) {
		m := ModelSpec{Method: method}
		switch {
		case s.Splits.Method() == resample.OutOfBag && method != "rf" && method != "null":
			continue
		case method == linearMethod(task) && (2*columns > rows || columns*max(1, s.Data.Classes-1) > 2000):
			continue // unpenalised, it would only overfit
		case method == "rf" && rows > longTable:
			m.TuneLength, m.Params = 1, learn.Params{"ntree": learn.Integer(100), "nodesize": learn.Integer(max(5, rows/longTable))}
		}
		if features := len(s.Data.X.Features); method == "rf" && features > wideTable {
			m.Params = m.Params.With("mtry", learn.Integer(int(3*math.Sqrt(float64(features)))))
		}
		models = append(models, m)
	}
	return models
}
