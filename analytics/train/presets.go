package train

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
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
		{"Explainable", "Models that can be read: coefficients, a tree and curves.", []string{"null", linear, "glmnet", "rpart", "earth", "fda", "ebm"}},
		{"Thorough", "One of every family. It takes the longest.", []string{"null", linear, "glmnet", "earth", "fda", "knn", "rpart", "rf", "gbm", "xgbTree", "ebm", "gbdt", "svmRadial", "nnet", "tabMLP"}},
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
	return []string{"null", linearMethod(task), "glmnet", "rpart", "rf", "ebm", "gbdt", "tabMLP"}
}

func linearMethod(task learn.Task) string {
	return map[learn.Task]string{learn.Regression: "lm", learn.Binary: "glm", learn.Multiclass: "multinom"}[task]
}
