package survival

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
)

// days is the unit of times that come from dates.
const days = "days"

// brief writes a time without trailing zeros.
func brief(t report.Num) string {
	text := t.String()
	if strings.Contains(text, ".") && !strings.Contains(text, "e") {
		return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// Span writes a length of time: "310 days", or "310" in a column's own unit.
func (r *Result) Span(t report.Num) string {
	if r.Unit == days {
		return brief(t) + " days"
	}
	return brief(t)
}

func (r *Result) model(name string) *Model {
	if i := slices.IndexFunc(r.Models, func(m Model) bool { return m.Method == name }); i >= 0 {
		return &r.Models[i]
	}
	return r.Baseline
}

// conclude writes the verdict, the headline and the methods.
func (st *study) conclude(r *Result) {
	const tooGood = 0.95
	km, best := r.KaplanMeier, r.model(r.Best)
	at := km.At[0]
	lasting := "Last beyond " + r.Span(report.Num(at.Time))
	r.Estimate = &analysis.Estimate{Label: lasting, Value: at.Survival, Lower: at.Lower, Upper: at.Upper}
	r.Headline = []analysis.Figure{
		{Label: lasting, Value: at.Survival, Text: phrase.Percent(at.Survival), Detail: percentSpan(at.Lower, at.Upper)},
		{Label: "Median time", Value: km.Median, Text: "Not reached"},
		{Label: "Events", Value: report.Num(km.Events), Text: report.Integer(km.Events), Detail: report.Count(km.Rows-km.Events, "row") + " still going"},
	}
	if km.Median.Defined() {
		r.Headline[1].Text, r.Headline[1].Detail = r.Span(km.Median), medianSpan(km)
	}
	sentences := []string{r.curveWords()}
	if c := best.Metrics.Concordance; c.Defined() {
		r.Estimate = &analysis.Estimate{Label: "Concordance", Value: c, Lower: best.Lower.Concordance, Upper: best.Upper.Concordance, BeatsBaseline: new(best.Lower.Concordance > 0.5)}
		r.Headline = slices.Insert(r.Headline, 0, analysis.Figure{Label: "Concordance", Value: c, Text: phrase.Figure(c), Detail: "guessing gives 0.5"})
		sentences = append(sentences, r.modelWords(best)...)
		if c > tooGood && *r.Estimate.BeatsBaseline {
			r.Notes = append(r.Notes, report.Notef("too_good", "", "The order of the events is predicted almost perfectly, which usually means that a predictor was not known at the start.").Warn())
		}
	} else if len(r.Groups) > 0 {
		sentences = append(sentences, r.groupWords())
	}
	r.Verdict = strings.TrimSpace(strings.Join(append(sentences, phrase.Caution(r.Notes)), " "))
	r.Methods = st.methodWords(r)
}

func percentSpan(lower, upper report.Num) string {
	if !lower.Defined() {
		return ""
	}
	return "95% interval " + phrase.Percent(lower) + " to " + phrase.Percent(upper)
}

func medianSpan(c Curve) string {
	switch {
	case !c.MedianLower.Defined():
		return ""
	case !c.MedianUpper.Defined():
		return "95% interval " + brief(c.MedianLower) + " or more"
	}
	return "95% interval " + brief(c.MedianLower) + " to " + brief(c.MedianUpper)
}

func bracketed(text string) string {
	if text == "" {
		return ""
	}
	return " (" + text + ")"
}

func (r *Result) curveWords() string {
	km, at := r.KaplanMeier, r.KaplanMeier.At[0]
	lasting := phrase.Percent(at.Survival) + " of rows last beyond " + r.Span(report.Num(at.Time))
	if !km.Median.Defined() {
		if r.Unit != days {
			lasting += " in " + phrase.Name(r.Unit)
		}
		return fmt.Sprintf("%s%s. More than half outlast the longest follow-up, so there is no median time.", lasting, bracketed(percentSpan(at.Lower, at.Upper)))
	}
	subject := phrase.Name(r.Unit)
	if r.Unit == days {
		subject = "time"
	}
	return fmt.Sprintf("The median %s until the event is %s%s, and %s.", subject, r.Span(km.Median), bracketed(medianSpan(km)), lasting)
}

func (r *Result) modelWords(best *Model) []string {
	score := phrase.Percent(best.Metrics.Concordance) + " of the time" + bracketed(percentSpan(best.Lower.Concordance, best.Upper.Concordance))
	if !*r.Estimate.BeatsBaseline {
		return []string{fmt.Sprintf("The predictors are not shown to tell which of two rows has it first: the best model is right %s, and guessing gives 50%%.", score)}
	}
	var rivals []string
	for _, d := range r.Differences {
		if d.B != noPredictors.name && !(d.PCorrected < 0.05) {
			rivals = append(rivals, phrase.InSentence(strings.Replace(r.model(d.B).Label, "Boosted", "boosted", 1)))
		}
	}
	words := fmt.Sprintf("%s can tell which of two rows has it first %s, where guessing gives 50%%", best.Label, score)
	switch {
	case len(rivals) == len(r.Models)-1 && len(rivals) > 1:
		words += "; the other models are too close to call"
	case len(rivals) > 0:
		words += "; it is too close to call against " + properNames.Replace(report.List(rivals, 3))
	}
	sentences := []string{words + "."}
	if len(r.Importance) > 1 && r.Importance[0].Lower > 0 {
		sentences = append(sentences, "It relies most on "+phrase.Name(r.Importance[0].Term)+".")
	}
	return sentences
}

// properNames restores the capitals that a label loses inside a sentence.
var properNames = strings.NewReplacer("cox", "Cox", "weibull", "Weibull")

// groupWords reports the first grouping. One that was picked for its p-value is corrected for that.
func (r *Result) groupWords() string {
	g := r.Groups[0]
	if float64(g.LogRank.P)*float64(len(r.Groups)) < 0.05 {
		return fmt.Sprintf("The curves differ by %s, by more than chance would give (log-rank test).", phrase.Name(g.Column))
	}
	return fmt.Sprintf("The curves are not shown to differ by %s (log-rank test).", phrase.Name(g.Column))
}

func (st *study) methodWords(r *Result) string {
	km := r.KaplanMeier
	words := fmt.Sprintf("Of %s, %s had the event (%s), and the others were censored. Survival was estimated by the Kaplan-Meier method, with log-log 95%% limits.",
		report.Count(km.Rows, "row"), report.Integer(km.Events), r.Event)
	if len(r.Groups) > 0 {
		words += " Groups were compared by the log-rank test and by restricted means."
	}
	if len(st.all.x.Features) == 0 {
		return words
	}
	var labels []string
	for _, m := range r.Models {
		labels = append(labels, properNames.Replace(strings.ToLower(m.Label)))
	}
	words += " The hazard was modelled by " + report.List(labels, len(labels)) + "."
	if slices.ContainsFunc(st.methods, func(m method) bool { return m.name == coxName }) {
		words += " The Cox regression uses Efron's rule for ties, and its proportional hazards were checked by the score test of Grambsch and Therneau."
	}
	if st.splits != nil {
		words += " The models were judged by " + st.splits.String() + ", on Harrell's concordance and on the Brier score with inverse probability of censoring weights. " +
			"The best has the least integrated Brier score. Intervals and tests use Nadeau and Bengio's correction."
	}
	return words
}
