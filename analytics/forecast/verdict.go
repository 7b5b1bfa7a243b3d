package forecast

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
)

// conclude writes the notes, the verdict, the headline and the methods.
func (p past) conclude(r *Result, final *round) {
	r.Notes = slices.Concat(p.notes, p.fitNotes(final), p.backtestNotes(r))
	main, subject := &r.Series[0], phrase.Name(r.Outcome)
	if r.Total != nil {
		main, subject = r.Total, fmt.Sprintf("the total of %s over %s series", subject, report.Integer(r.SeriesCount))
	} else if r.SeriesCount > 1 {
		subject += " in " + phrase.Name(main.Label) + ", the highest of " + report.Integer(r.SeriesCount) + " series,"
	}
	used := r.Models[0]
	r.Estimate = &analysis.Estimate{Label: "Error beside the baseline's", Value: used.Relative, Lower: used.Lower, Upper: used.Upper, BeatsBaseline: new(used.Upper < 1)}
	r.Headline = []analysis.Figure{{Label: r.Estimate.Label, Value: used.Relative, Text: phrase.Percent(used.Relative), Detail: "repeating " + p.lastTime() + " gives 100%"}}
	if !used.Relative.Defined() {
		r.Estimate, r.Headline = nil, nil
	}
	for _, h := range slices.Compact([]int{0, p.horizon - 1}) {
		point := main.Forecast[h]
		r.Headline = append(r.Headline, analysis.Figure{Label: point.Label, Value: point.Forecast, Text: point.Forecast.String(), Detail: "90% range " + point.span()})
	}
	if r.Coverage.Defined() {
		r.Headline = append(r.Headline, analysis.Figure{Label: "Past values inside the range", Value: r.Coverage, Text: phrase.Percent(r.Coverage), Detail: "the aim is 90%"})
	}
	sentences := []string{p.outlookWords(main, subject), p.skillWords(r)}
	if at := slices.IndexFunc(r.Notes, func(n report.Note) bool { return n.Warning }); at >= 0 {
		sentences = append(sentences, "Beware: "+phrase.InSentence(phrase.FirstSentence(r.Notes[at].Message))+".")
	}
	r.Verdict, r.Methods = strings.Join(sentences, " "), p.methodWords(r)
}

func (p Point) span() string { return p.Lower.String() + " to " + p.Upper.String() }

func mean(values []report.Num) (sum report.Num) {
	for _, value := range values {
		sum += value / report.Num(len(values))
	}
	return sum
}

// outlookWords sets the horizon's mean beside that of a like stretch: the latest, or where the year
// has a season, the same stretch a year before.
func (p *panel) outlookWords(s *Series, subject string) string {
	last := s.Forecast[p.horizon-1]
	if p.horizon == 1 {
		return fmt.Sprintf("For %s, %s is forecast at %s, with a 90%% range of %s.", last.Label, subject, last.Forecast, last.span())
	}
	var forecasts []report.Num
	for _, point := range s.Forecast {
		forecasts = append(forecasts, point.Forecast)
	}
	words := fmt.Sprintf("Over the next %s, %s is forecast to average %s", p.periods(p.horizon), subject, mean(forecasts))
	back, when := p.horizon, "over the last "+report.Integer(p.horizon)
	if period := p.calendar.seasons.Short; p.cycleNoun(float64(period)) == "year" && p.horizon < period {
		back, when = period, "a year before"
	}
	if from := len(s.Values) - back; from >= 0 && mean(s.Values[from:from+p.horizon]).Defined() {
		words += fmt.Sprintf(", against %s %s", mean(s.Values[from:from+p.horizon]), when)
	}
	return fmt.Sprintf("%s. For %s the forecast is %s, with a 90%% range of %s.", words, last.Label, last.Forecast, last.span())
}

func (p *panel) skillWords(r *Result) string {
	used, baseline := r.Models[0], `"the same as `+p.lastTime()+`"`
	tried := "Tried from " + report.Count(r.Origins, "earlier date")
	switch {
	case !used.Error.Defined():
		return "It could not be tried on the past."
	case !used.Relative.Defined():
		return tried + ", " + baseline + " made no error at all, so there is nothing to beat."
	}
	words := fmt.Sprintf("%s, its error was %s of that of %s", tried, phrase.Percent(used.Relative), baseline)
	switch {
	case used.Upper < 1:
		words += ", which it beats by more than chance"
	case used.Lower > 1:
		words += ", so that simple rule did better"
	default:
		words += ", which is too close to call"
		if used.Relative < 0.8 {
			words = strings.TrimSuffix(words, "which is too close to call") + "though so few tests do not prove a gain"
		}
	}
	return fmt.Sprintf("%s, and %s of the values fell inside the range.", words, phrase.Percent(r.Coverage))
}

func (p *panel) fitNotes(final *round) (notes []report.Note) {
	var outliers []string
	intermittent, lastIsOdd, unused := 0, 0, 0
	for i, f := range final.fits {
		for _, t := range slices.Backward(f.Outliers) {
			outliers = append(outliers, strings.TrimSuffix(p.label(f.start+t)+" in "+p.tracks[i].label, " in "))
			if f.start+t == p.n-1 {
				lastIsOdd++
			}
		}
		if f.Intermittent {
			intermittent++
		}
		if len(p.tracks[i].predictors) > 0 && !slices.ContainsFunc(f.Effects[:min(len(f.Effects), len(p.tracks[i].predictors))], estimated) {
			unused++
		}
	}
	if 2*lastIsOdd > len(p.tracks) {
		notes = append(notes, report.Notef("last_period", p.outcome.Name,
			"The last %s, %s, is far from what came before, and was passed over as unfinished or a one-off. If it is the start of a lasting change, the forecast misses that change.",
			p.calendar.noun, p.label(p.n-1)).Warn())
	}
	if len(outliers) > 0 {
		notes = append(notes, report.Notef("outliers", p.outcome.Name, "The models pass over %s, far from what the neighbouring values and the season suggest: %s. The backtests still count them.",
			report.Count(len(outliers), "outlier"), report.List(outliers, 5)))
	}
	if intermittent > 0 {
		notes = append(notes, report.Notef("intermittent", p.outcome.Name,
			"Demand is often zero in %d of the %d series. There the forecast is an average rate, and the range is that of single periods in the recent past.", intermittent, len(p.tracks)))
	}
	if unused > 0 {
		notes = append(notes, report.Notef("aliased", "",
			"In %d of the %d series the predictors have no effect on the forecast, since the history is too short, or they do not vary apart from the season.", unused, len(p.tracks)).Warn())
	}
	return notes
}

func (p past) backtestNotes(r *Result) (notes []report.Note) {
	if tested := p.rounds[0].horizon; tested < p.horizon {
		notes = append(notes, report.Notef("long_horizon", "", "The history is too short to test a forecast beyond %s, so the rest is unchecked.", p.periods(tested)).
			Warn().WithRemedy("Forecast only so far", "horizon", tested))
	}
	if r.Coverage < 0.75 {
		notes = append(notes, report.Notef("coverage", "", "The 90%% ranges held only %s of the values in the backtests. They have been widened since, but this series surprises its models.", phrase.Percent(r.Coverage)).Warn())
	}
	seasons := p.calendar.seasons
	for _, period := range []float64{float64(seasons.Short), seasons.Long} {
		if period > 1 && float64(p.n) < 2*period-1 {
			note := report.Notef("short_history", "", "There are under two cycles of history, so the forecast knows of no %s season.", p.seasonName(period))
			note.Warning = float64(p.horizon) > period/6
			notes = append(notes, note)
		}
	}
	return notes
}

func (p *panel) methodWords(r *Result) string {
	var labels []string
	for _, m := range p.methods {
		labels = append(labels, phrase.InSentence(m.label))
	}
	words := fmt.Sprintf("The history is %s, from %s to %s. It was forecast by %s", p.periods(p.n), p.label(0), p.label(p.n-1), report.List(labels, len(labels)))
	if len(labels) > 1 {
		words += ", which were averaged with more weight on those that had done better"
	}
	words += "."
	var seasons []string
	for _, s := range r.Series {
		for _, season := range s.Seasons {
			if !slices.Contains(seasons, season.Name) {
				seasons = append(seasons, season.Name)
			}
		}
	}
	if len(seasons) > 0 {
		words += " The seasons found were " + report.List(seasons, 3) + "."
	}
	if slices.ContainsFunc(r.Series, func(s Series) bool { return len(s.Effects) > 0 }) {
		words += " The effects of the calendar and of any predictors were estimated by regression with ARIMA errors, and the backtests took the predictors as known."
	}
	return words + fmt.Sprintf(" Forecasts were tried from %s, each with models, weights and intervals that were learned only from the values before it. "+
		"The 90%% intervals were scaled to the errors of those backtests.", report.Count(r.Origins, "rolling origin"))
}
