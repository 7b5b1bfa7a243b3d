package screens

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

// mostAnswers is the longest scale whose answers each get a bar.
const mostAnswers = 15

// TellingType is the prediction type that says most about a single row, or "" for the default.
// Of a yes or a no, the outcome's own interval is nearly always 0 to 1.
func TellingType(info analysis.ModelInfo) string {
	switch {
	case slices.Contains(info.Types, "prob"):
		return "prob"
	case slices.Contains(info.Types, "ppp.mean") && info.Positive != "":
		return "ppp.mean"
	}
	return ""
}

func givesDraws(types []string) bool { return slices.Contains(types, "ppp.dist") }

func predictionTypes(types []string) []views.Option {
	words := map[string]string{
		"response": "Expected outcome", "link": "Linear predictor", "ppp.mean": "Draws of the expected outcome", "ppp.dist": "Simulated outcomes",
		"mean": "Expected score", "point": "Nearest answer", "prob": "Chance of each answer", "sample": "100 simulated answers",
	}
	options := plainOptions(types)
	for i, name := range types {
		options[i].Label = cmp.Or(words[name], "Other") + " (" + name + ")"
	}
	return options
}

// blank is the choice that leaves a field empty. A hierarchical model's first optional field is its group.
func (p Predict) blank(field table.Field) views.Option {
	if analytics.AbilitiesOf(p.Run.Kind).NewGroups && slices.Index(p.Info.Optional, field.Name) == 0 {
		return views.Option{Label: "A new group"}
	}
	return views.Option{Label: "Unknown"}
}

func (p Predict) ofChance() bool { return p.Options.Type == "ppp.mean" && p.Info.Positive != "" }

func (p Predict) ofRating() bool { return p.Options.Type == "prob" }

// wording is an answer in three lines. The last is empty without an interval.
type wording struct{ subject, figure, interval string }

func (p Predict) wording() wording {
	w, kind, bound := wording{subject: "Predicted " + views.Quoted(p.Info.Outcome), figure: p.cellText("prediction")}, " prediction interval: ", p.cellText
	switch {
	case len(p.Info.Answers) > 0:
		return wording{subject: p.Info.Answers[0].Label, figure: p.answerText(p.Info.Answers[0])}
	case p.cell("prediction") == nil:
	case p.ofChance():
		kind, bound = " credible interval: ", func(name string) string { return report.Percent(p.cell(name).Numbers[0]) }
		w = wording{subject: "Chance that " + views.Quoted(p.Info.Outcome) + " is " + p.Info.Positive, figure: bound("prediction")}
	case p.ofRating():
		w.subject = "Expected score for " + p.Info.Outcome
		if answers := p.chances(); slices.ContainsFunc(answers, chance.worded) {
			w.subject += ", from 1 (" + answers[0].class + ") to " + strconv.Itoa(len(answers)) + " (" + answers[len(answers)-1].class + ")"
			bound = func(name string) string {
				return answers[min(max(int(p.cell(name).Numbers[0]), 1), len(answers))-1].class
			}
		}
	}
	if p.cell("lower") != nil && p.cell("upper") != nil {
		w.interval = report.Percent(p.level()) + kind + bound("lower") + " to " + bound("upper")
	}
	return w
}

func (c chance) worded() bool {
	_, err := strconv.ParseFloat(c.class, 64)
	return err != nil
}

// chanceOf names the class whose chance the contributions add up to, if they do to one.
func (p Predict) chanceOf() (class string, ok bool) {
	if len(p.Info.Answers) > 0 {
		return strings.TrimPrefix(p.Info.Answers[0].Label, "Chance of "), p.Info.Answers[0].Share
	}
	if p.ofChance() {
		return p.Info.Positive, true
	}
	return strings.CutPrefix(p.Explanation.Target, "prob_")
}
