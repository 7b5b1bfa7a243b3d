package results_test

import (
	"math"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/ensemble"
	"github.com/foldwise/foldwise/analytics/featsel"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/train"
	"github.com/foldwise/foldwise/views/charts/chartstest"
	"github.com/foldwise/foldwise/views/results/panel"
)

func wantRow(t *testing.T, what string, got []report.Num, want ...report.Num) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s draws %v, and the result has %v", what, report.Floats(got), report.Floats(want))
	}
}

func TestClassChartsDrawTheResultsNumbers(t *testing.T) {
	// The weaker model comes first, so that its difference must be turned round.
	r := stored(t, sampleTable(t, "penguins"), `{"kind":"train","formula":"sex ~ body_mass_g + bill_depth_mm","positive":"female","models":[{"method":"rpart"},{"method":"glm"}]}`).Result.(*train.Result)
	glm, tree := r.Model("glm"), r.Model("rpart")
	chart := func(path, title string) chartstest.Chart {
		return chartstest.Read(t, tab(t, panel.View{Result: r}, path)).Titled(t, title)
	}

	ranking := chart("leaderboard", "How the models score")
	if !slices.Equal(ranking.Y.Labels, []string{glm.Label, tree.Label}) {
		t.Fatalf("the order is %v", ranking.Y.Labels)
	}
	wantRow(t, "the ranking", ranking.Data(t, "").Rows[1], tree.Metrics["roc_auc"], 1, tree.Lower, tree.Upper)
	roc, precision := chart("lift", "ROC").Data(t, tree.Label), chart("lift", "Precision").Data(t, tree.Label)
	for i, cut := range tree.ROC.Curve {
		wantRow(t, "the ROC curve", roc.Rows[i+1], 1-cut.Spec, cut.Sens)
		wantRow(t, "precision", precision.Rows[i], cut.Sens, cut.Precision)
	}
	wantRow(t, "gain", chart("lift", "Gain").Data(t, glm.Label).Rows[10], 0.1, glm.Gain[9].FoundPercent/100)
	wantRow(t, "lift", chart("lift", "Lift").Data(t, glm.Label).Rows[9], 0.1, glm.Gain[9].Lift)
	bin := glm.Calibration[0]
	wantRow(t, "calibration", chart("calibration", "Can the").Data(t, glm.Label).Rows[0], bin.Predicted, bin.Observed, bin.Lower, bin.Upper)

	// The cell for predicted female and observed male holds the false alarms.
	confusion := chart("errors", "Confusion matrix")
	wantRow(t, "confusion", confusion.Data(t, "").Rows[1], 1, 0, report.Num(glm.Confusion.Table[0][1]))
	if confusion.X.Name != "Observed sex" || confusion.X.Labels[1] != "male" {
		t.Errorf("the confusion matrix runs along %+v", confusion.X)
	}
	for _, d := range r.Differences {
		if d.Metric == "roc_auc" {
			wantRow(t, "the difference", chart("resamples", "Are the").Data(t, "").Rows[0], -d.Estimate, 0, -d.UpperCorrected, -d.LowerCorrected)
		}
	}

	odds := chart("model", "Odds ratios for sex = female")
	exp := func(x report.Num) report.Num { return report.Num(math.Exp(float64(x))) }
	for _, c := range glm.Coefficients[1:] {
		at := slices.Index(odds.Y.Labels, c.Term)
		wantRow(t, c.Term, odds.Data(t, "").Rows[at], exp(c.Estimate), report.Num(at), exp(c.Lower), exp(c.Upper))
		if c.Estimate >= 0 {
			t.Errorf("larger penguins are male, but %s raises the odds of female", c.Term)
		}
	}

	colour := ranking.Data(t, "").Colours[1]
	for _, other := range []string{chart("lift", "Gain").Data(t, tree.Label).Colour, chart("resamples", "The scores, smoothed").Data(t, tree.Label).Colour} {
		if other != colour || colour == ranking.Data(t, "").Colours[0] {
			t.Errorf("the tree is %s in one chart and %s in another", colour, other)
		}
	}
}

func TestRegressionChartsDrawTheChosenModelsNumbers(t *testing.T) {
	r := stored(t, sampleTable(t, "penguins"), `{"kind":"train","formula":"body_mass_g ~ flipper_length_mm + sex","models":[{"method":"lm"},{"method":"knn","grid":{"k":[1,200,3]}}]}`).Result.(*train.Result)
	knn := r.Model("knn")
	view := panel.View{Result: r, Path: "/x", Query: url.Values{"model": {"knn"}}}
	chart := func(path, title string) chartstest.Chart {
		return chartstest.Read(t, tab(t, view, path)).Titled(t, title)
	}

	p := knn.Points
	wantRow(t, "the fit", chart("errors", "Observed against").Data(t, knn.Label).Rows[7], p.Predicted[7], p.Observed[7])
	wantRow(t, "residuals", chart("errors", "Residuals").Data(t, knn.Label).Rows[7], p.Predicted[7], p.Observed[7]-p.Predicted[7])
	wantRow(t, "coverage", chart("coverage", "Do the").Data(t, knn.Label).Rows[8], 0.9, knn.Coverage[8].Observed)
	top := knn.Importance[0]
	wantRow(t, "importance", chart("importance", "What ").Data(t, "").Rows[0], top.Permutation, 0, top.Permutation-top.PermutationSD, top.Permutation+top.PermutationSD)
	for _, effect := range knn.Effects {
		if curve := effect.Curves[0]; effect.Values != nil {
			wantRow(t, "an effect", chart("importance", effect.Column).Data(t, "").Rows[2], report.Num(effect.Values[2]), curve.Mean[2], curve.Lower[2], curve.Upper[2])
		}
	}
	profile := chart("model", "Tuning").Data(t, "").Rows
	for _, c := range knn.Candidates {
		wantRow(t, "tuning", profile[slices.Index([]int{1, 3, 200}, c.Params.Int("k"))], report.Num(c.Params.Float("k")), c.Metrics["rmse"])
	}

	knn.Candidates[0].Error = "It ran out of <rows>."
	if page := chartstest.HTML(t, tab(t, view, "model")); !strings.Contains(page, "It ran out of &lt;rows&gt;.") {
		t.Error("a failed candidate does not say why")
	}
}

func TestSearchesDrawTheResultsNumbers(t *testing.T) {
	const formula = `"formula":"body_mass_g ~ flipper_length_mm + sex + island"`
	data := sampleTable(t, "penguins")
	found := stored(t, data, `{"kind":"ensemble",`+formula+`,"learners":["penreg","knn"]}`).Result.(*ensemble.Result)
	drawn := chartstest.Read(t, tab(t, panel.View{Result: found}, "search"))
	wantRow(t, "the search", drawn.Titled(t, "Error of").Data(t, "").Rows[0], found.Best.Error, 0)
	wantRow(t, "the correction", drawn.Titled(t, "What to expect").Data(t, "").Rows[1], found.CorrectedError, 1, found.CorrectedLower, found.CorrectedUpper)
	wantRow(t, "the stack", drawn.Titled(t, "What the blend").Data(t, "").Rows[0], report.Num(found.Stack.Weights[0].Weight), 0)

	chosen := stored(t, data, `{"kind":"select",`+formula+`,"search":{"method":"annealing","iterations":4}}`).Result.(*featsel.Result)
	drawn = chartstest.Read(t, tab(t, panel.View{Result: chosen}, "columns"))
	step, profile := chosen.Profile[2], drawn.Titled(t, "Score by iteration")
	wantRow(t, "the inner score", profile.Data(t, "Inner, which guides the search").Rows[2], 3, step.Inner)
	wantRow(t, "the outer score", profile.Data(t, "Outer, on rows that it never saw").Rows[2][:2], 3, step.Metrics["rmse"])
	wantRow(t, "frequency", drawn.Titled(t, "How often").Data(t, "").Rows[1], report.Num(chosen.Frequency[1].Share), 1)
}
