package results_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/train"
	"github.com/foldwise/foldwise/views/charts/chartstest"
	"github.com/foldwise/foldwise/views/results/panel"
)

func TestLevelsAreNamedInWords(t *testing.T) {
	penguins := sampleTable(t, "penguins")
	const quick = `,"sampler":{"chains":2,"warmup":100,"draws":100}`
	for _, c := range []struct{ spec, tab, want string }{
		{`"kind":"train","formula":"body_mass_g ~ sex * bill_depth_mm","models":[{"method":"lm"}]`, "model", "sex: male × bill_depth_mm"},
		{`"kind":"train","formula":"body_mass_g ~ sex","models":[{"method":"lm"}]`, "model", "against female"},
		{`"kind":"hbglm","formula":"body_mass_g ~ sex + (1 + sex | species)"` + quick, "groups", "Effect of sex: male"},
		{`"kind":"dbr","formula":"island ~ sex"` + quick, "posterior", "Effect of sex: male"},
		{`"kind":"dbr","formula":"island ~ sex"` + quick, "parameters", "measured against &#34;sex: female&#34;"},
	} {
		result := stored(t, penguins, "{"+c.spec+"}").Result
		if page := chartstest.HTML(t, tab(t, panel.View{Result: result}, c.tab)); !strings.Contains(page, c.want) {
			t.Errorf("%s: the tab %s lacks %q", c.spec, c.tab, c.want)
		}
	}
}

func TestPlotsOfDifferencesAgreeWithTheScores(t *testing.T) {
	result := stored(t, sampleTable(t, "penguins"),
		`{"kind":"train","formula":"body_mass_g ~ flipper_length_mm","models":[{"method":"lm"},{"method":"knn"},{"method":"rpart"}],"explain":false}`).Result
	scores, means := map[string][]float64{}, map[string]float64{}
	for _, m := range result.(scorecard.Scored).Scoreboard().Models {
		for _, score := range m.Resamples["rmse"] {
			scores[m.Label] = append(scores[m.Label], float64(score))
		}
		means[m.Label] = float64(m.Metrics["rmse"])
	}
	drawn := chartstest.Read(t, tab(t, panel.View{Result: result}, "resamples"))

	parallel := drawn.Titled(t, "Each split, followed")
	for split, line := range parallel.Layers {
		for _, point := range line.Rows {
			if model := parallel.Y.Labels[int(point[1])]; float64(point[0]) != scores[model][split] {
				t.Errorf("split %d of %s is drawn at %v", split, model, point[0])
			}
		}
	}
	matrix := drawn.Titled(t, "The mean difference")
	cells := matrix.Data(t, "").Rows
	for _, cell := range cells {
		side, below := matrix.Y.Labels[int(cell[1])], matrix.X.Labels[int(cell[0])]
		if want := means[side] - means[below]; !scalar.EqualWithinAbs(float64(cell[2]), want, 1e-9) {
			t.Errorf("%s less %s is drawn as %v, want %v", side, below, cell[2], want)
		}
	}
	scattered := slices.DeleteFunc(slices.Clone(drawn), func(c chartstest.Chart) bool { return c.Title != c.Y.Name+" against "+c.X.Name })
	if len(parallel.Layers) != 10 || len(cells) != 6 || len(scattered) != 3 {
		t.Errorf("%d splits, %d cells and %d scatters for three models on ten folds", len(parallel.Layers), len(cells), len(scattered))
	}
}

func TestImportanceIsDrawnForEachClass(t *testing.T) {
	result := stored(t, sampleTable(t, "penguins"), `{"kind":"train","formula":"species ~ bill_length_mm + bill_depth_mm","models":[{"method":"lda"}]}`).Result
	board := result.(scorecard.Scored).Scoreboard()
	chart := chartstest.Read(t, tab(t, panel.View{Result: result}, "importance")).Titled(t, "Which class")
	cells := chart.Data(t, "").Rows
	if len(cells) != 6 || !slices.Equal(chart.X.Labels, board.Classes) {
		t.Fatalf("%d cells for two columns and the classes %v", len(cells), chart.X.Labels)
	}
	for _, cell := range cells {
		for _, column := range board.Models[0].Importance {
			if want := column.ByClass[int(cell[0])]; column.Term == chart.Y.Labels[int(cell[1])] && cell[2] != want {
				t.Errorf("%s is drawn at %v, want %v", column.Term, cell[2], want)
			}
		}
	}
}

func TestRulesNameVariablesInWords(t *testing.T) {
	result := &train.Result{}
	result.Categories = analysis.Categories{{Name: "month(`Start date`)", Levels: []string{"Jan", "Feb"}}, {Name: "is.na(age)", Levels: []string{"FALSE", "TRUE"}}}
	for rule, want := range map[string]string{
		"month(`Start date`) is Jan or Feb": "Start date, month is Jan or Feb", "is.na(age) is FALSE": "age is blank: no", "age < 21": "age < 21",
	} {
		if got := (panel.View{Result: result}).Rule(rule); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
