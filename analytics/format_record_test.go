package analytics_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

var record = flag.Bool("record", false, "add the bundles that "+keptFolder+" lacks")

const fewDraws = `"sampler": {"chains": 2, "warmup": 100, "draws": 50}`

// keptSpecs has the fields of a run for each name, which begins with its kind. When a stored
// format changes, add a name, so that both forms are kept.
var keptSpecs = map[string]string{
	"train": `"formula": "y ~ poly(a, 2) + log(c) + b * colour", "resampling": {"number": 3}, "holdout": {"fraction": 0.2},
		"prediction_bounds": [0, null], "models": [{"method": "lm"}, {"method": "rpart"}]`,
	"train_steps": `"formula": "two ~ a + gappy + c + colour", "resampling": {"method": "none"}, "explain": false, "models": [
		{"method": "lda", "name": "filters", "preprocess": ["dummy", "zv", "nzv", "corr", "lincomb", "BoxCox", "range", "medianImpute"]},
		{"method": "lda", "name": "pca", "preprocess": ["YeoJohnson", "knnImpute", "pca", "spatialSign"]},
		{"method": "lda", "name": "ica", "preprocess": ["expoTrans", "center", "scale", {"step": "bagImpute", "trees": 2}, "ica", "classDist"]}]`,
	"train_log": `"formula": "y ~ a + b + colour", "resampling": {"number": 3}, "outcome_transform": "log", "models": [{"method": "lm"}, {"method": "rpart"}]`,
	"train_decision": `"formula": "two ~ a + b + colour", "resampling": {"number": 3}, "sampling": "up", "calibrate": true, "segments": ["site"],
		"decision": {"costs": {"missed": 4, "false_alarm": 1}}, "models": [{"method": "lda"}, {"method": "rpart"}]`,
	"train_shaped": `"formula": "y ~ ratio + text(words)", "resampling": {"number": 3}, "models": [{"method": "lm"}], "shape": [
		{"step": "filter", "where": "a > -1"}, {"step": "derive", "column": "ratio", "as": "b / c"},
		{"step": "derive", "column": "words", "as": "paste(colour, site)"}]`,
	"hbglm_crossed": `"formula": "y ~ a + (1 | site) + (1 | colour)", ` + fewDraws,
	"ensemble": `"formula": "y ~ a + b + c", "learners": ["knn", "penreg"], "folds": 3, "explain": false,
		"grids": {"knn": {"k": [3], "kernel": ["gaussian"]}, "penreg": {"lambda": [0.01, 1]}}`,
	"select":         `"formula": "y ~ a + b + c", "model": {"method": "lm"}, "resampling": {"number": 3}, "search": {"method": "rfe", "sizes": [1, 2]}`,
	"hbglm":          `"formula": "y ~ a + b + (1 + a | site)", ` + fewDraws,
	"hbglm_binomial": `"formula": "two ~ a + (1 | site)", ` + fewDraws,
	"dbr":            `"formula": "rating ~ a + colour", "estimate_left_buffer": true, ` + fewDraws,
	"match":          `"formula": "two ~ b + colour", "treated": "yes", "outcome": "y", "samples": 3`,
	"evaluate":       `"outcome": "two", "scores": ["a"]`,
	"tabulate":       `"questions": ["gappy", "three"], "by": "colour"`,
	"survival":       `"formula": "Surv(c, two) ~ a + gappy + colour", "horizons": [1], "resampling": {"number": 3}`,
	"forecast":       `"formula": "y ~ 1", "time": "week", "by": ["colour"], "horizon": 2`,
	"cluster":        `"formula": "~ a + gappy + c + colour"`,
	"prepare":        `"formula": "y ~ a + gappy + c + colour", "preprocess": ["dummy", "medianImpute", "pca"]`,
}

// smallParams keeps the models small, in whichever learners have these parameters.
var smallParams = map[string]float64{
	"ntree": 2, "nbagg": 2, "n.trees": 4, "nrounds": 3, "mfinal": 3, "num_trees": 3, "nskip": 10, "ndpost": 10,
	"B": 2, "repeats": 2, "size": 2, "maxit": 20, "n_replications": 2, "n_subsets": 3, "n_neighbors": 30,
	"num.trees": 2, "mstop": 4, "nIter": 3, "iter": 3, "trials": 2, "committees": 2, "neighbors": 3, "ntrees": 10, "niterations": 20,
	"rounds": 3, "epochs": 2, "units": 16, "layers": 1,
}

var outcomes = map[learn.Task]string{learn.Regression: "y", learn.Binary: "two", learn.Multiclass: "three"}

type missingBundle struct{ name, holds, spec string }

func missingBundles(t *testing.T) (missing []missingBundle) {
	for _, kind := range analytics.Kinds() {
		if keptSpecs[kind.Name] == "" {
			t.Errorf("keptSpecs has no run of the kind %s", kind.Name)
		}
		for name, fields := range keptSpecs {
			ofKind := name == kind.Name || strings.HasPrefix(name, kind.Name+"_")
			if _, err := os.Stat(keptPath(name)); ofKind && err != nil {
				missing = append(missing, missingBundle{name, "the run " + name, fmt.Sprintf(`{"kind": %q, "seed": 1, %s}`, kind.Name, fields)})
			}
		}
	}
	for outcomeKind := range outcomes {
		missing = append(missing, missingLearners(t, outcomeKind)...)
	}
	return missing
}

func keptPath(name string) string { return keptFolder + "/" + name + ".zip" }

// missingLearners gives one run of all the learners that have no kept model for this kind of outcome.
func missingLearners(t *testing.T, outcomeKind learn.Task) []missingBundle {
	name, kept := keptLearners(t, outcomeKind)
	var methods []string
	var models []map[string]any
	for _, l := range catalogue.All() {
		if !l.Handles(outcomeKind) || slices.Contains(kept, l.Method) {
			continue
		}
		params := map[string]float64{}
		for _, param := range l.Params {
			if value, found := smallParams[param.Name]; found {
				params[param.Name] = value
			}
		}
		methods = append(methods, l.Method)
		models = append(models, map[string]any{"method": l.Method, "params": params, "tune_length": 1})
	}
	if len(models) == 0 {
		return nil
	}
	return []missingBundle{{name, fmt.Sprint(methods, " for ", outcomeKind), fmt.Sprintf(
		`{"kind": "train", "seed": 1, "formula": "%s ~ a + b + colour", "resampling": {"method": "none"}, "explain": false, "models": %s}`,
		outcomes[outcomeKind], must(json.Marshal(models)))}}
}

// keptLearners lists the methods in the numbered bundles for a kind of outcome, and names the next.
func keptLearners(t *testing.T, outcomeKind learn.Task) (next string, methods []string) {
	for n := 1; ; n++ {
		next = fmt.Sprintf("learners_%s_%d", outcomeKind, n)
		if _, err := os.Stat(keptPath(next)); err != nil {
			return next, methods
		}
		bundle := openKept(t, keptPath(next))
		predicting := must(bundle.Model()).Info().Models
		for _, model := range must(bundle.Result()).(*train.Result).Models {
			if slices.Contains(predicting, model.Name) {
				methods = append(methods, model.Method)
			}
		}
	}
}

func recordBundle(t *testing.T, missing missingBundle) {
	spec, out, err := testutil.Try(t, missing.spec, analysis.Input{Data: keptTrainingRows(t)})
	if err != nil {
		t.Fatalf("%s: %v", missing.name, err)
	}
	var bundle, answers bytes.Buffer
	must(0, analytics.WriteBundle(&bundle, spec, out))
	if out.Model != nil { // the model as it was fitted, so that the test also covers saving it
		must(0, csv.NewWriter(&answers).WriteAll(predictions(t, out.Model)))
		must(0, os.WriteFile(predictionsFile(keptPath(missing.name)), answers.Bytes(), 0o644))
	}
	must(0, os.WriteFile(keptPath(missing.name), bundle.Bytes(), 0o644))
}

func keptTrainingRows(t *testing.T) *table.Table {
	random := task.Rand(1)
	text := []byte("a,b,c,gappy,colour,site,y,two,three,rating,week\n")
	for i := range 60 {
		a, b, colour, site := random.NormFloat64(), random.NormFloat64(), random.IntN(3), i%4
		y := 8 + 2*a - math.Abs(b) + float64(colour) + 0.5*float64(site) + random.NormFloat64()
		grade := func(width float64, grades int) int { return min(max(int((y-9)/width+float64(grades)/2), 0), grades-1) }
		gappy := fmt.Sprintf("%.2f", a+b)
		if i%10 == 0 {
			gappy = ""
		}
		text = fmt.Appendf(text, "%.2f,%.2f,%.2f,%s,%s,s%d,%.2f,%s,%s,%d,%d\n", a, b, 0.1+random.ExpFloat64(), gappy,
			[]string{"blue", "green", "red"}[colour], site, y,
			[]string{"no", "yes"}[grade(1, 2)], []string{"low", "middle", "top"}[grade(2, 3)], 1+grade(1.5, 5), 1+i/3)
	}
	data, _, err := table.Read(t.Context(), bytes.NewReader(text), int64(len(text)), table.ReadOptions{})
	return must(data, err)
}
