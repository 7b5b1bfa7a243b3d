package evaluate

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// namedClass finds the class that a column's name says it scores, as prob_yes and rf_prob_yes do.
func (e *evidence) namedClass(name string) (class int, named bool) {
	longest := 0
	for k, label := range e.classes {
		for _, prefix := range []string{"", "prob_", "prob.", "prob ", "proba_", "probability_", "probability of ", ".pred_", "pred_", "p_", "score_"} {
			want, got := strings.ToLower(prefix+label), strings.ToLower(name)
			_, notNumber := strconv.ParseFloat(label, 64)
			if notNumber == nil && (prefix == "score_" || prefix == "pred_") { // score_1 is more often the first of several
				continue
			}
			if (got == want || (prefix == "prob_" && strings.HasSuffix(got, "_"+want))) && len(want) > longest {
				class, longest = k, len(want)
			}
		}
	}
	return class, longest > 0
}

// event takes the scores' names as saying which class is the event, if they all name the same one.
func (e *evidence) event(given analysis.Label, scores []*table.Column) analysis.Label {
	var named []int
	for _, score := range scores {
		if class, ok := e.namedClass(score.Name); ok && !slices.Contains(named, class) {
			named = append(named, class)
		}
	}
	if given == "" && len(named) == 1 {
		return analysis.Label(e.classes[named[0]])
	}
	return given
}

// readNext reads the first of some columns and gives the rest. Beyond two classes, the columns that
// hold one model's probabilities, such as prob_cat, prob_dog and prob_fox, are read as one.
func (e *evidence) readNext(scores []*table.Column) (c column, rest []*table.Column, err error) {
	class, named := e.namedClass(scores[0].Name)
	if len(e.classes) <= 2 || !named || scores[0].Type != table.Number {
		c, err = e.readScore(scores[0])
		return c, scores[1:], err
	}
	prefix := scores[0].Name[:max(0, len(scores[0].Name)-len(e.classes[class]))]
	c = column{name: prefix + "*", predictions: learn.NewPredictions(scores[0].Len(), len(e.classes))}
	rest = slices.Clone(scores)
	for k, label := range e.classes[:e.observed] {
		at := slices.IndexFunc(rest, func(score *table.Column) bool {
			return score.Type == table.Number && (score.Name == prefix+label || (k == class && score == scores[0]))
		})
		if at < 0 {
			return c, nil, fault.Invalidf("%q is the probability of one class. With more than two, give one for each: add %q.", scores[0].Name, prefix+label)
		}
		for i, p := range rest[at].Numbers {
			c.predictions.Row(i)[k] = p
		}
		rest = slices.Delete(rest, at, at+1)
	}
	for i := range c.predictions.Rows() {
		const rounding = 0.02
		if row := c.predictions.Row(i); slices.Min(row) < 0 || !(math.Abs(floats.Sum(row)-1) <= rounding) {
			return c, nil, fault.Invalidf("The columns %q are not probabilities, since in some rows they do not add up to 1. Rescale them, or give predicted labels.", c.name)
		}
	}
	return c, rest, nil
}

func (e *evidence) readScore(score *table.Column) (column, error) {
	n, classes := score.Len(), len(e.classes)
	c := column{name: score.Name, predictions: learn.NewPredictions(n, classes)}
	if classes == 0 {
		if score.Type != table.Number {
			return c, fault.Invalidf("%q is a number, so the predictions in %q must be numbers too.", e.name, score.Name)
		}
		c.predictions.Values = score.Numbers
		return c, nil
	}
	scored, named := e.namedClass(score.Name)
	if score.Type != table.Number || classes > 2 || (!named && e.holdsOnlyClasses(score.Numbers)) {
		c.form = labels
		return c, e.readLabels(design.WithoutEmptyLevels(score.AsCategory()), c.predictions)
	}
	if !named {
		scored = e.outcome.Positive
	}
	for i, p := range score.Numbers {
		c.predictions.Row(i)[scored], c.predictions.Row(i)[1-scored] = p, 1-p
	}
	if scored != e.outcome.Positive {
		e.notes = append(e.notes, report.Notef("other_class", score.Name, "%q was read as the chance of %q, as its name says.", score.Name, e.classes[scored]))
	}
	if low, high := slices.Min(score.Numbers), slices.Max(score.Numbers); low < 0 || high > 1 {
		c.form = ranking
		e.notes = append(e.notes, report.Notef("not_probabilities", score.Name,
			"%q runs from %s to %s, so it is not a probability and only its ranking is judged. Put it on a scale of 0 to 1 for calibration and accuracy.",
			score.Name, table.FormatNumber(low), table.FormatNumber(high)))
	}
	return c, nil
}

func (e *evidence) holdsOnlyClasses(scores []float64) bool {
	return !slices.ContainsFunc(scores, func(x float64) bool { return !slices.Contains(e.classes, table.FormatNumber(x)) })
}

// synonyms are the ways to write no, and the ways to write yes.
var synonyms = [][]string{{"no", "n", "false", "f", "0"}, {"yes", "y", "true", "t", "1"}}

// classOf finds a predicted label among the classes. Of two classes, TRUE also stands for Yes, and so on.
func (e *evidence) classOf(label string) (class int, found bool) {
	if class, err := analysis.Label(label).Find(e.name, e.classes); err == nil {
		return class, true
	}
	meaning := func(text string) int {
		return slices.IndexFunc(synonyms, func(words []string) bool { return slices.Contains(words, strings.ToLower(text)) })
	}
	if len(e.classes) != 2 || meaning(label) < 0 || meaning(e.classes[0])+meaning(e.classes[1]) != 1 {
		return 0, false
	}
	return slices.IndexFunc(e.classes, func(class string) bool { return meaning(class) == meaning(label) }), true
}

// addUnseenClasses gives a class of its own to each predicted label that never occurs, so that the
// confusion table shows it. A column with no label in common is left for readLabels to refuse.
func (e *evidence) addUnseenClasses(scores []*table.Column) {
	e.classes = slices.Clone(e.classes)
	for _, score := range scores {
		if _, named := e.namedClass(score.Name); named && score.Type == table.Number {
			continue
		}
		levels := design.WithoutEmptyLevels(score.AsCategory()).Levels
		unseen := slices.DeleteFunc(slices.Clone(levels), func(label string) bool {
			_, found := e.classOf(label)
			return found
		})
		if len(unseen) <= len(levels)/2 && len(e.classes)+len(unseen) <= study.MostClasses {
			e.classes = append(e.classes, unseen...)
		}
	}
	e.outcome.Classes = len(e.classes)
}

// readLabels counts a label that never occurs in the outcome as a mistake, unless the column has so
// many that it must be written in other terms.
func (e *evidence) readLabels(score *table.Column, into learn.Predictions) error {
	classes := make([]int, len(score.Levels))
	var strangers, unseen []string
	for level, label := range score.Levels {
		class, found := e.classOf(label)
		switch classes[level] = class; {
		case !found:
			classes[level], strangers = -1, append(strangers, label)
			fallthrough
		case class >= e.observed:
			unseen = append(unseen, strconv.Quote(label))
		}
	}
	if len(strangers) > 0 && (len(e.classes) > 2 || len(strangers) >= len(score.Levels)-len(strangers)) {
		return fault.Invalidf("%q predicts %q, which never occurs in %q. Predicted labels must be among %s.", score.Name, strangers[0], e.name, report.List(e.classes[:e.observed], 8))
	}
	wrong := 0
	for i, code := range score.Codes {
		class := classes[code]
		if class < 0 || class >= e.observed {
			wrong++
		}
		if class < 0 { // of two classes, a mistake is the other one
			class = 1 - int(e.outcome.Y[i])
		}
		into.Row(i)[class] = 1
	}
	if wrong > 0 {
		e.notes = append(e.notes, report.Notef("unseen_label", score.Name, "%q predicts %s for %s, and %q never has that value. Each counts as a mistake.",
			score.Name, report.List(unseen, 3), report.Count(wrong, "row"), e.name))
	}
	return nil
}
