package pages

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// mostUnranked is how many columns the what-if form shows in the table's own order.
const mostUnranked = 24

// PredictShow answers the row in its query, and offers to answer a file.
func (p *Pages) PredictShow(w http.ResponseWriter, r *http.Request) error {
	return p.whatIf(w, r, r.URL.Query())
}

// PredictWhatIf answers the row in its form. A wide row is too long for an address, which proxies limit.
func (p *Pages) PredictWhatIf(w http.ResponseWriter, r *http.Request) error {
	form, err := posted(r)
	if err != nil {
		return err
	}
	return p.whatIf(w, r, form)
}

func (p *Pages) whatIf(w http.ResponseWriter, r *http.Request, query url.Values) error {
	ctx := r.Context()
	run, err := p.storedRun(r)
	if err != nil {
		return err
	}
	model, err := p.app.Model(ctx, run.ID)
	if err != nil {
		return err
	}
	page := screens.Predict{Run: screens.Run{Run: run}, Info: model.Info(), Row: int(id(query, "row"))}
	if page.Info.Outcome == "" {
		return render(w, r, page.PreparePage())
	}
	if page.Options, err = predictOptions(query); err != nil {
		return err
	}
	page.Options.Type = screens.TellingType(page.Info)
	if err := p.fillRecord(ctx, &page, query); err != nil {
		return err
	}
	page.Explanation, err = p.app.WhatIf(ctx, run.ID, page.Record, page.Options)
	if refused, ok := refusal(r, err); ok {
		page.Explanation, page.Problem = nil, refused.Message
	} else if err != nil {
		return err
	}
	if r.Header.Get("HX-Target") == "answer" {
		if address := screens.RunPath(run.ID, "predict") + "?" + query.Encode(); len(address) < longestAddress {
			w.Header().Set("HX-Replace-Url", p.site.Base()+address)
		}
		return render(w, r, page.Answer())
	}
	if page.Ranking, err = p.ranking(ctx, page); err != nil {
		return err
	}
	return render(w, r, page.Page())
}

// ranking gives the importance of the columns, where there are too many to take in at a glance.
func (p *Pages) ranking(ctx context.Context, page screens.Predict) ([]scorecard.Importance, error) {
	if len(page.Info.Fields) <= mostUnranked {
		return nil, nil
	}
	result, err := p.app.Result(ctx, page.Run.ID)
	scored, ok := result.(scorecard.Scored)
	if err != nil || !ok {
		return nil, err
	}
	board := scored.Scoreboard()
	if model := cmp.Or(board.Model(page.Options.Model), board.Model(board.BestModel)); model != nil {
		return model.Importance, nil
	}
	return nil, nil
}

// fillRecord gives each field its value from the query, or else the real row's, or else a typical one.
// It takes out of the query the values that change nothing, which keeps the page's address short.
func (p *Pages) fillRecord(ctx context.Context, page *screens.Predict, query url.Values) error {
	actual, err := p.realRow(ctx, page)
	page.Record = map[string]string{}
	for _, field := range page.Info.Fields {
		value, known := actual[field.Name]
		if !known {
			value = field.Typical
		}
		if name := screens.ValuePrefix + field.Name; query.Has(name) && query.Get(name) != value {
			value = query.Get(name)
		} else {
			query.Del(name)
		}
		page.Record[field.Name] = value
	}
	return err
}

func (p *Pages) realRow(ctx context.Context, page *screens.Predict) (map[string]string, error) {
	if page.Run.VersionID == 0 || page.Info.NewRows != "" { // after a summary or a join, no stored table has the model's inputs
		page.Row = 0
		return nil, nil
	}
	version, err := p.app.Version(ctx, page.Run.VersionID)
	if err == nil && version.Unshaped() != version.ID { // the model shapes each row itself
		version, err = p.app.Version(ctx, version.Unshaped())
	}
	if err != nil {
		return nil, err
	}
	if page.DataRows, page.Row = version.Rows, min(page.Row, version.Rows); page.Row == 0 {
		return nil, nil
	}
	t, err := p.app.Table(ctx, version.ID)
	if err != nil {
		return nil, err
	}
	cells := make(map[string]string, len(t.Columns))
	for _, column := range t.Columns {
		cells[column.Name] = column.Label(page.Row - 1)
	}
	return cells, nil
}

func predictOptions(values url.Values) (options analysis.PredictOptions, err error) {
	options.Model, options.Type = values.Get("model"), values.Get("type")
	if typed := values.Get("level"); typed != "" {
		if options.Level, err = strconv.ParseFloat(typed, 64); err != nil {
			return options, fault.Fieldf("level", "The level must be a number such as 0.9, not %q.", typed)
		}
	}
	times, err := handlers.Times(values)
	if err != nil {
		return options, err
	}
	options.Times = times
	return handlers.WithReasons(options, values)
}
