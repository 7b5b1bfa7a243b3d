package corpus

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/task"
)

func TestTermsInAnyScript(t *testing.T) {
	for text, want := range map[string]string{
		"Don’t buy it. NOT good!": "don't|buy|don't buy|it|buy it|not|good|not good|!|good !",
		"Très ＢＯＮ 👍":              "très|bon|très bon|👍|bon 👍",
		"不好吃，很贵":                  "不|好|不 好|吃|好 吃|很|贵|很 贵",
		"Очень плохо, очень":      "очень|плохо|очень плохо",
		" ... ":                   "",
	} {
		x, err := New([]string{text}).split(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		var names []string
		for _, term := range x.terms[:x.start[1]] {
			if names = append(names, x.name(term)); !slices.Equal([]int32{term}, found(x, x.name(term))) {
				t.Errorf("%q is not found again", x.name(term))
			}
		}
		if got := strings.Join(names, "|"); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func found(x *index, name string) []int32 {
	if term, known := x.find(name); known {
		return []int32{term}
	}
	return nil
}

// babble makes texts of random words. The outcome is noise, plus signal for each "w0" less each "w1".
func babble(n, vocabulary int, signal float64) (texts []string, t Training) {
	random := task.Rand(1)
	for i := range n {
		var words []string
		y := random.NormFloat64()
		for range 12 {
			word := random.IntN(vocabulary)
			words = append(words, fmt.Sprint("w", word))
			y += signal * map[int]float64{0: 1, 1: -1}[word]
		}
		texts, t.Documents, t.Y = append(texts, strings.Join(words, " ")), append(t.Documents, float64(i)), append(t.Y, y)
	}
	return texts, t
}

// The closed form of weighted ridge regression is w = (X'CX + λI)⁻¹X'Cy.
func TestTheSolverFindsTheRidgeSolution(t *testing.T) {
	const n, terms = 200, 15
	random := task.Rand(2)
	p := &problem{terms: terms, folds: make([]int, n)}
	x, weighted, y := mat.NewDense(n, terms+1, nil), mat.NewDense(n, terms+1, nil), make([]float64, n)
	for i := range n {
		picked, weight := random.Perm(terms), 0.5+random.Float64()
		p.rows, p.weights = append(p.rows, []entry{{int32(picked[0]), 0.6}, {int32(picked[1]), 0.8}}), append(p.weights, weight)
		for j, value := range map[int]float64{picked[0]: 0.6, picked[1]: 0.8, terms: interceptFeature} {
			x.Set(i, j, value)
			weighted.Set(i, j, weight*value)
		}
		y[i] = float64(picked[0])/5 + random.NormFloat64()
	}
	var gram mat.Dense
	var moment, want mat.VecDense
	gram.Mul(weighted.T(), x)
	for j := range terms + 1 {
		gram.Set(j, j, gram.At(j, j)+penalty)
	}
	moment.MulVec(weighted.T(), mat.NewVecDense(n, y))
	got, err := p.solve(t.Context(), y, -1)
	if err != nil || want.SolveVec(&gram, &moment) != nil {
		t.Fatal(err)
	}
	got[terms] /= interceptFeature
	for j, w := range got {
		if !(math.Abs(w-want.AtVec(j)) < 0.1) {
			t.Errorf("weight %d is %v, want %v", j, w, want.AtVec(j))
		}
	}
}

// A model that has seen a row fits its noise. The scores that a learner is given must not, even where
// rows are repeated, as in a bootstrap sample.
func TestTrainingScoresAreCrossFitted(t *testing.T) {
	texts, rows := babble(600, 1500, 0)
	rows.Documents, rows.Y = slices.Repeat(rows.Documents, 2), slices.Repeat(rows.Y, 2)
	c := New(texts)
	fit, err := c.Learn(t.Context(), rows)
	if err != nil {
		t.Fatal(err)
	}
	seen, _ := fit.Model.Scores(t.Context(), c, rows.Documents)
	if honest, flattered := stat.Correlation(fit.Scores[0], rows.Y, nil), stat.Correlation(seen[0], rows.Y, nil); !(math.Abs(honest) < 0.15 && flattered > 0.8) {
		t.Errorf("correlations with noise: %v cross-fitted, %v not", honest, flattered)
	}
}

func TestOnlyTheTrainingRowsShapeTheModel(t *testing.T) {
	texts, rows := babble(500, 40, 2)
	training := Training{Documents: rows.Documents[100:], Y: rows.Y[100:]}
	among, _ := New(texts).Learn(t.Context(), training)
	training.Documents = rows.Documents[:400]
	alone, _ := New(texts[100:]).Learn(t.Context(), training)
	telling := alone.Model.Telling(0, 1)
	if !slices.Equal(among.Model.Terms, alone.Model.Terms) || !slices.Equal(among.Model.Weights[0], alone.Model.Weights[0]) ||
		len(telling) != 2 || telling[0].Term != "w0" || telling[1].Term != "w1" {
		t.Errorf("the models differ, or the telling words are %v", telling)
	}
}
