package results

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"regexp"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/static"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const mostDescribed = 200

// Report is a run as one file that needs no network. Only Spec and Result are required.
type Report struct {
	Title, Description string
	Spec               json.RawMessage
	Result             analysis.Result
	// Program is the version that made the result, and DataHash the hash of its table.
	Program, DataHash string
	// Groups is set where the run had a second table.
	Groups bool
	// Profile describes the data. Where that is gone, Fields describes what the model knew of it.
	Profile *table.Profile
	Fields  []table.Field
}

// ReportOf makes the report of a saved run.
func ReportOf(bundle *analytics.Bundle, title string) (r Report, err error) {
	r = Report{Title: title, Program: bundle.Version}
	if r.Spec, err = json.Marshal(bundle.Spec); err != nil {
		return r, err
	}
	if r.Result, err = bundle.Result(); err != nil || !bundle.HasModel() {
		return r, err
	}
	analytics.FollowThreshold(r.Result, bundle.Threshold)
	model, err := bundle.Model()
	if err == nil {
		r.Fields = model.Info().Fields
	}
	return r, err
}

// heading is the title, or else the question.
func (r Report) heading() string { return cmp.Or(r.Title, briefOf(r.Result).Question) }

func (r Report) data() panel.Table {
	t := panel.Table{Title: "Columns", Size: charts.Wide, Columns: []panel.Column{{Label: "Column"}, {Label: "Type", Words: true}, {Label: "Values", Words: true}}}
	if r.Profile == nil {
		t.Title, t.Columns = "The columns that the model was given", append(t.Columns, panel.Column{Label: "Typical", Words: true})
		for _, f := range r.Fields {
			bound := func(x float64) table.Bound { return table.Bound{Value: report.Num(x), Date: f.Type == table.Date} }
			t.Add(panel.Text(f.Name), panel.Text(string(f.Type)), values(f.Type, f.Levels, len(f.Levels), bound(f.Min), bound(f.Max)), panel.Text(f.Typical))
		}
	} else {
		t.Reading = "The table has " + report.Count(r.Profile.Rows, "row") + " and " + report.Count(len(r.Profile.Columns), "column") + "."
		t.Columns = append(t.Columns, panel.Columns("Mean", "SD", "Missing")...)
		for _, c := range r.Profile.Columns {
			levels := charts.Each(c.Levels, func(l table.LevelCount) string { return l.Label })
			t.Add(panel.Text(c.Name), panel.Text(string(c.Type)), values(c.Type, levels, c.Distinct, c.Min, c.Max), panel.Number(c.Mean), panel.Number(c.SD), panel.Count(c.Missing))
		}
	}
	if len(t.Rows) > mostDescribed {
		t.Rows, t.Reading = t.Rows[:mostDescribed], t.Reading+" The first "+report.Integer(mostDescribed)+" are listed."
	}
	return t
}

// values only counts those of a column with many, which may well be names or addresses.
func values(kind table.Type, levels []string, distinct int, low, high table.Bound) panel.Cell {
	switch {
	case kind == table.Number || kind == table.Date:
		return panel.Text(low.String() + " to " + high.String())
	case kind == table.Category && distinct <= 8:
		return panel.Text(report.List(levels, 8))
	}
	return panel.Text(report.Count(distinct, "different value"))
}

// reportPolicy lets the file load nothing but what it carries.
const reportPolicy = "default-src 'none'; script-src data:; style-src data:; img-src data: blob:"

var relativeImport = regexp.MustCompile(`"\./[a-z-]+\.js"`)

// carried turns a static file into an address that holds it, along with the scripts that it imports.
func carried(name string) templ.SafeURL {
	contents, kind := static.Bytes(name), "text/javascript"
	if name == static.Stylesheet {
		kind = "text/css"
	} else if strings.HasPrefix(name, "js/") {
		contents = relativeImport.ReplaceAllFunc(contents, func(quoted []byte) []byte {
			return []byte(`"` + carried("js/"+strings.Trim(string(quoted), `"./`)) + `"`)
		})
	}
	return templ.SafeURL("data:" + kind + ";charset=utf-8;base64," + base64.StdEncoding.EncodeToString(contents))
}
