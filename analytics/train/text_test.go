package train_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

// messages has one word that gives the team away, among random ones. The column coin is unrelated to them.
func messages(teams int) *table.Table {
	const n = 300
	random, clues := task.Rand(1), []string{"refund", "crash", "parcel"}
	texts, team, coin, size := make([]string, n), make([]string, n), make([]string, n), make([]float64, n)
	for i := range n {
		k := random.IntN(teams)
		for range 8 {
			texts[i] += string(rune('a'+random.IntN(26))) + string(rune('a'+random.IntN(9))) + " "
		}
		texts[i] += clues[k]
		team[i], coin[i], size[i] = fmt.Sprint("t", k), fmt.Sprint(random.IntN(2) == 0), random.Float64()
	}
	texts[0] = ""
	message := table.NewLabels("message", texts)
	message.Type = table.Text
	return &table.Table{Columns: []*table.Column{message, table.NewLabels("team", team), table.NewLabels("coin", coin), table.NewNumbers("size", size)}}
}

func textSpec(formula, rest string) string {
	return `{"kind":"train","seed":1,"formula":"` + formula + `","resampling":{"number":4},"models":[{"method":"glmnet"}]` + rest + `}`
}

func TestTextPredictsAndTellsItsWords(t *testing.T) {
	for teams, rest := range map[int]string{2: `,"sampling":"smote"`, 3: ""} {
		r, model := testutil.Run[*train.Result](t, textSpec("team ~ text(message) + size", rest), messages(teams))
		m := r.Models[0]
		if !(m.Metrics["accuracy"] > 0.95) || m.Importance[0].Term != "message" || !strings.Contains(fmt.Sprint(m.Words), "crash") {
			t.Errorf("%d teams: %v, led by %s, with the words %v", teams, m.Metrics, m.Importance[0].Term, m.Words)
		}
		answer, err := analytics.PredictRecords(t.Context(), model, []map[string]string{
			{"message": "It is a CRASH, again", "size": "0.5"}, {"message": "", "size": "0.5"},
		}, analysis.PredictOptions{})
		testutil.Must(t, err)
		notes := testutil.Column(t, answer, "note")
		if answer.Columns[0].Label(0) != "t1" || !notes.Missing(0) || notes.Missing(1) || model.Info().Fields[0].Levels != nil {
			t.Errorf("%d teams: predicts %s, with notes %q", teams, answer.Columns[0].Label(0), notes.Levels)
		}
	}
}

func TestMeaninglessTextScoresLikeGuessing(t *testing.T) {
	r, _ := testutil.Run[*train.Result](t, textSpec("coin ~ text(message)", ""), messages(2))
	testutil.Near(t, "area under the ROC curve", r.Models[0].Metrics["roc_auc"], 0.5, 0.1)
}

func TestDotLeavesTextOutWithARemedy(t *testing.T) {
	r, _ := testutil.Run[*train.Result](t, textSpec("team ~ .", ""), messages(2))
	if !slices.ContainsFunc(r.Notes, func(note report.Note) bool {
		return note.Remedy != nil && string(note.Remedy.Patch) == `{"formula":"team ~ . + text(message)"}`
	}) {
		t.Errorf("got %+v", r.Notes)
	}
	testutil.Refuses(t, textSpec("team ~ text(size)", ""), messages(2), "has no words")
	testutil.Refuses(t, textSpec("team ~ text(message):size", ""), messages(2), "interaction")
	testutil.Refuses(t, `{"kind":"prepare","formula":"team ~ text(message)"}`, messages(2), "inside each fold")
}
