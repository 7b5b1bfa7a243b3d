package handlers

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/views/results"
)

// ReportOptions reads a report's form from a query. sections may be repeated, or list several with commas.
func ReportOptions(query url.Values) (o results.ReportOptions, err error) {
	o.Format = query.Get("format")
	o.Sections = strings.FieldsFunc(strings.Join(query["sections"], ","), func(r rune) bool { return r == ',' || r == ' ' })
	for name, into := range map[string]*bool{"appendix": &o.Appendix, "full": &o.Full} {
		if *into, err = strconv.ParseBool(cmp.Or(query.Get(name), "false")); err != nil {
			return o, fault.Fieldf(name, "%s must be true or false.", name)
		}
	}
	return o, nil
}

// RunReport gathers what the reports of a finished run are made from.
func (s *Site) RunReport(ctx context.Context, runID int64) (report results.Report, err error) {
	run, err := s.App.Run(ctx, runID)
	if err != nil {
		return report, err
	}
	report = results.Report{
		Title: run.Name, Description: run.Description, Spec: run.Spec, Program: run.Program, DataHash: run.DataHash, Groups: run.GroupsVersionID != 0,
	}
	if report.Result, err = s.App.Result(ctx, run.ID); err != nil {
		return report, err
	}
	if run.VersionID != 0 {
		report.Profile, err = s.App.Profile(ctx, run.VersionID)
	} else if run.HasModel {
		model, err := s.App.Model(ctx, run.ID)
		if err != nil {
			return report, err
		}
		report.Fields = model.Info().Fields
	}
	return report, err
}

// SendReport downloads a run's report in the form that the query asks for.
func (s *Site) SendReport(w http.ResponseWriter, r *http.Request, runID int64) error {
	options, err := ReportOptions(r.URL.Query())
	if err != nil {
		return err
	}
	extension, mediaType, err := options.File()
	if err != nil {
		return err
	}
	report, err := s.RunReport(r.Context(), runID)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := report.Write(r.Context(), &file, options); err != nil {
		return err
	}
	Attach(w, report.Title+extension, mediaType)
	_, _ = file.WriteTo(w) // this fails only if the browser has gone
	return nil
}
