package comparison

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/internal/runcompare"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/board"
	"github.com/foldwise/foldwise/views/results/panel"
)

const mostDrawnRuns = 25

func (p Page) leaderboard() panel.Blocks {
	var blocks panel.Blocks
	for _, g := range p.Compared.Groups {
		if len(g.Entries) > 1 {
			all, paired := p.sheets(g)
			blocks = append(blocks, p.groupHeading(g), views.Verdict(g.Verdict), all.Ranking(), all.Overlay(), p.leaderboardTable(g, paired), p.unpaired(g, all))
		}
	}
	ranked := len(blocks) > 0
	for _, g := range p.Compared.Bayesian {
		if len(g.Runs) > 1 {
			blocks = append(blocks, p.heading(g.Outcome, len(g.Runs), g.Apart), views.Verdict(g.Verdict), views.Notes(g.Notes), looChart(g), p.looTable(g))
		}
	}
	if len(blocks) == 0 {
		blocks = panel.Blocks{views.Verdict("No two of these runs score the same outcome on the same rows, so there is nothing to rank. Edit and rerun one to give it a rival.")}
	}
	return slices.Concat(p.controls(ranked), blocks, panel.Blocks{p.unranked()})
}

func (p Page) entryCell(g runcompare.Group, e runcompare.Entry, sheet *board.Sheet) panel.Cell {
	cell := p.runCell(e.Run, g.Board.Model(e.Name).Label)
	cell.Colour = sheet.Colour(e.Name)
	return cell
}

func (p Page) leaderboardTable(g runcompare.Group, paired *board.Sheet) panel.Table {
	by, _ := metric.Named(g.Metric)
	others := paired.Companions()
	t := panel.Table{
		Title: "Leaderboard", Size: charts.Wide,
		Reading: "These met the same splits: " + g.Board.Splits.Description + ". " + p.whichScores(),
		Columns: append([]panel.Column{{Label: "Model"}, {Label: by.Label, Help: by.Help}, {Label: "Against the top score", Words: true}}, board.MetricColumns(others)...),
	}
	if !pairable(g) {
		t.Reading = "The score is from " + g.Board.Splits.Description + "."
	}
	for _, e := range g.Paired() {
		card, position := g.Board.Model(e.Name), panel.Cell{}
		if pairable(g) {
			position = paired.AgainstLeader(card)
		}
		t.Add(append([]panel.Cell{p.entryCell(g, e, paired), panel.Estimate(e.Score, e.Lower, e.Upper), position}, paired.ScoreCells(card, others)...)...)
	}
	return t
}

func (p Page) whichScores() string {
	if Options(p.View).EveryModel {
		return "Each score is the model's own, as on its run's leaderboard. The best of many always looks a little better than it is."
	}
	return "By its own measure, a run has the figure that heads its page. The best of many runs always looks a little better than it is."
}

func (p Page) unpaired(g runcompare.Group, all *board.Sheet) panel.Table {
	by, _ := metric.Named(g.Metric)
	t := panel.Table{
		Title: "Not paired", Size: charts.Wide, Reading: "These predict the same rows, but not on the same splits, so no test is made.",
		Columns: []panel.Column{{Label: "Model"}, {Label: by.Label, Help: by.Help}, {Label: "Why", Words: true}},
	}
	for _, e := range g.Entries {
		if e.Unpaired == "" {
			continue
		}
		why := panel.Text(e.Unpaired)
		if run := p.run(e.Run); e.Rerun != nil && !p.Guest {
			why.Action = views.Link{Label: "Rerun on the same splits", Path: panel.View{Run: run}.Start(run.Kind, e.Rerun)}
		}
		t.Add(p.entryCell(g, e, all), panel.Estimate(e.Score, e.Lower, e.Upper), why)
	}
	return t
}

func looChart(g runcompare.BayesianGroup) charts.Chart {
	ranking := g.Ranking[:min(len(g.Ranking), mostDrawnRuns)]
	shifted := func(by report.Num) []report.Num {
		return charts.Each(ranking, func(s mcmc.Standing) report.Num { return s.Difference + by*s.DifferenceSE })
	}
	return charts.Chart{
		Title: "How far each run trails the best", Size: charts.Wide,
		Reading: "By PSIS-LOO, paired by row; a difference is too small to call if it is under 4, or its line reaches zero.",
		X:       charts.Axis{Name: "Difference in expected log predictive density (higher is better)"},
		Y:       charts.Axis{Name: "Run", Labels: charts.Each(ranking, func(s mcmc.Standing) string { return runLabel(g.Runs[s.Run]) })},
		Marks:   []charts.Mark{charts.AtX(0, "The best"), charts.Intervals{Values: shifted(0), Lower: shifted(-2), Upper: shifted(2), Range: "Two standard errors"}},
	}
}

func (p Page) looTable(g runcompare.BayesianGroup) panel.Table {
	t := panel.Table{
		Title: "Leaderboard by PSIS-LOO", Size: charts.Wide,
		Columns: append([]panel.Column{{Label: "Run"}, {Label: "Against the top score", Words: true}},
			panel.Columns("ELPD", "Difference", "Standard error of the difference", "Rows with a high Pareto k")...),
	}
	for i, s := range g.Ranking {
		position := panel.Cell{Badge: "Too close to call", Tone: views.Info}
		if i == 0 {
			position = panel.Cell{Badge: "Top score", Tone: views.Good}
		} else if s.Behind {
			position = panel.Cell{Badge: "Behind"}
		}
		id := g.Runs[s.Run]
		t.Add(p.runCell(id, runLabel(id)), position, panel.Cell{Text: report.Figure(float64(s.ELPD), 5), Detail: "± " + report.Figure(float64(s.SE), 2)},
			panel.Number(s.Difference), panel.Number(s.DifferenceSE), panel.Count(s.HighK))
	}
	return t
}

func (p Page) unranked() panel.Table {
	t := panel.Table{
		Title: "Not ranked", Reading: "These have no score that another run here shares.", Size: charts.Wide,
		Columns: []panel.Column{{Label: "Run"}, {Label: "Why", Words: true}, {Label: "Its headline", Words: true}},
	}
	add := func(id int64, why string) {
		headline := p.run(id).Headline
		t.Add(p.runCell(id, runLabel(id)), panel.Text(why), panel.Cell{Text: headline.Text, Detail: headline.Label})
	}
	for _, g := range p.Compared.Groups {
		if len(g.Entries) == 1 {
			add(g.Entries[0].Run, cmp.Or(g.Apart, g.Verdict))
		}
	}
	for _, g := range p.Compared.Bayesian {
		if len(g.Runs) == 1 {
			add(g.Runs[0], cmp.Or(g.Apart, g.Verdict))
		}
	}
	for _, id := range p.Compared.Unranked {
		add(id, "This kind of run makes no predictions to score.")
	}
	return t
}
