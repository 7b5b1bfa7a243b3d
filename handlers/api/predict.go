package api

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strconv"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
)

// predictRequest describes a JSON request, which is read as a sentRequest.
type predictRequest struct {
	Rows []record `json:"rows" nullable:"false"`
	analysis.PredictOptions
}

type sentRequest struct {
	Rows rowList `json:"rows"`
	analysis.PredictOptions
}

type predictions struct {
	Rows []answerRow `json:"rows" nullable:"false" doc:"One for each row that was sent, in order."`
}

func (a *api) predictShape() shape {
	s := shape{query: []string{"model", "type", "times", "level", "threshold", "reasons", "contributions", "format", "raw"}, in: a.json(predictRequest{}), out: a.json(predictions{})}
	s.query = append(s.query, "sheet", "separator", "encoding", "header_row", "decimal", "date_order")
	s.in["text/csv"], s.in[formType] = binary, fileForm[formType]
	maps.Copy(s.out, tableFile)
	return s
}

// beginsRequest tells our JSON from a file, where the client did not say which it sent.
var beginsRequest = regexp.MustCompile(`^\s*\{\s*"(rows|model|type|level|threshold|reasons|contributions)"`)

func (a *api) predict(w http.ResponseWriter, r *http.Request) error {
	predictor, err := a.app.Predictor(r.Context(), pathID(r))
	if err != nil {
		return err
	}
	return a.predictWith(w, r, predictor)
}

func (a *api) predictWith(w http.ResponseWriter, r *http.Request, predictor *app.Predictor) error {
	options, err := predictOptions(r.URL.Query())
	if err != nil {
		return err
	}
	file, err := sentFile(r)
	if err != nil {
		return err
	}
	body := bufio.NewReader(file)
	start, _ := body.Peek(64) // an error comes again on reading
	kind := mediaType(r)
	if kind != "application/json" && (kind == formType || !beginsRequest.Match(start)) {
		read, err := handlers.ReadOptions(r.URL.Query())
		if err != nil {
			return err
		}
		return a.site.SendPredictions(w, r, app.FileRequest{By: predictor, Rows: body, Read: read, Options: options}, r.URL.Query().Get("format"))
	}
	request := sentRequest{PredictOptions: options}
	if err := request.decode(body); err != nil {
		return err
	}
	return sendRows(w, r, predictor, &request.Rows, request.PredictOptions)
}

func (p *sentRequest) decode(body io.Reader) error {
	limited := &io.LimitedReader{R: body, N: mostJSONBytes}
	decoder := json.NewDecoder(limited)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(p)
	_, forUser := fault.As(err)
	switch {
	case err != nil && limited.N == 0:
		return fault.New(fault.TooLarge, "A JSON request can have up to %d MB. Send this many rows as CSV.", mostJSONBytes>>20)
	case forUser, errors.Is(err, os.ErrDeadlineExceeded):
		return err
	case err != nil:
		return fault.Invalidf(`The request cannot be read (%v). Send {"rows": [{"column": value}]}, or a CSV file as text/csv.`, err)
	case p.Rows.count == 0:
		return fault.Fieldf("rows", `There are no rows to predict. Send {"rows": [{"column": value}]}.`)
	}
	return nil
}

func predictOptions(query url.Values) (analysis.PredictOptions, error) {
	options := analysis.PredictOptions{Model: query.Get("model"), Type: query.Get("type")}
	for name, into := range map[string]*float64{"level": &options.Level, "threshold": &options.Threshold} {
		var err error
		if *into, err = strconv.ParseFloat(cmp.Or(query.Get(name), "0"), 64); err != nil {
			return options, fault.Fieldf(name, "The %s must be a number between 0 and 1.", name)
		}
	}
	times, err := handlers.Times(query)
	if err != nil {
		return options, err
	}
	options.Times = times
	return handlers.WithReasons(options, query)
}

func (a *api) getModel(ctx context.Context, in *byID) (analysis.ModelInfo, error) {
	model, err := a.app.Model(ctx, in.ID)
	if err != nil {
		return analysis.ModelInfo{}, err
	}
	return model.Info(), nil
}

type whatIfRequest struct {
	Row record `json:"row"`
	analysis.PredictOptions
}

type whatIfAnswer struct {
	Answer answerRow `json:"answer"`
	analytics.Explanation
}

func (a *api) whatIf(ctx context.Context, in *with[whatIfRequest]) (whatIfAnswer, error) {
	explained, err := a.app.WhatIf(ctx, in.ID, in.Body.Row.texts(), in.Body.PredictOptions)
	if err != nil {
		return whatIfAnswer{}, err
	}
	return whatIfAnswer{Answer: answerRows(explained.Answer)[0], Explanation: *explained}, nil
}
