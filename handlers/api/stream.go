package api

import (
	"encoding/json"
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
)

type content = map[string]*huma.MediaType

// shape describes a route that streams a file in or out, which huma would hold in memory.
type shape struct {
	query   []string // keys of queryHelp
	in, out content
}

var queryHelp = map[string]string{
	"sample":        "The number of a sample, from 1. By default 0, the match itself.",
	"version":       "The id of one of the dataset's versions. By default the latest.",
	"format":        "Of a table, csv (the default) or xlsx. Of a report, html (the default) or docx.",
	"sections":      "The tabs to add to the short report, such as importance,errors.",
	"appendix":      "true adds the notes, the method, the data and the spec.",
	"full":          "true gives the full report, with every tab.",
	"raw":           "1 leaves out the apostrophe before text that a spreadsheet would run as a formula.",
	"model":         "Which of the run's models to use. By default its best.",
	"type":          "The prediction type of a Bayesian model.",
	"times":         "How many draws the types ppp.mean and ppp.dist give. By default 100.",
	"level":         "The coverage of the interval. By default 0.9.",
	"reasons":       "Adds this many columns that moved each prediction most, with their values and effects.",
	"contributions": "true adds a baseline and every column's contribution, which sum to the prediction.",
	"sheet":         "The sheet of a workbook that holds the rows. By default the first with a table.",
	"separator":     "The mark between the cells of a text, if it is detected wrongly.",
	"encoding":      "The character encoding of a text, if it is detected wrongly.",
	"header_row":    "The line or sheet row of the column names, from 1.",
	"decimal":       "The decimal mark: point or comma.",
	"date_order":    "How to read 03/04/05: dmy, mdy or ymd.",
	"threshold":     "Of two classes, predict the event at or above this probability.",
}

var (
	binary    = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	anyFile   = content{"application/octet-stream": binary}
	zipFile   = content{"application/zip": binary}
	tableFile = content{"text/csv": binary, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": binary}

	fileForm   = form(map[string]*huma.Schema{})
	uploadForm = form(map[string]*huma.Schema{
		"options": {Type: huma.TypeString, Description: "How to read the file, as JSON (TableReadOptions). It must come before the file."},
		"project": {Type: huma.TypeInteger, Description: "The id of the project to put it in. It must come before the file."},
	})
	bundleBody = content{"application/zip": binary, formType: fileForm[formType]}
)

const formType = "multipart/form-data"

func form(fields map[string]*huma.Schema) content {
	fields["file"] = binary.Schema
	return content{formType: {Schema: &huma.Schema{Type: huma.TypeObject, Properties: fields, Required: []string{"file"}}}}
}

func (a *api) json(example any) content {
	return content{"application/json": {Schema: a.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeOf(example), true, "")}}
}

// stream adds a route that reads its request and writes its response itself.
func (a *api) stream(route string, status int, id, summary string, action Action, s shape) {
	op := a.operation(route, status, id, summary)
	if strings.Contains(op.Path, "{id}") {
		op.Parameters = []*huma.Param{{Name: "id", In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeInteger, Format: "int64"}}}
	}
	if strings.Contains(op.Path, "{name}") {
		op.Parameters = []*huma.Param{{Name: "name", In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}}}
	}
	for _, name := range s.query {
		op.Parameters = append(op.Parameters, &huma.Param{Name: name, In: "query", Description: queryHelp[name], Schema: &huma.Schema{Type: huma.TypeString}})
	}
	if s.in != nil {
		op.RequestBody = &huma.RequestBody{Required: true, Content: s.in}
	}
	op.Responses = map[string]*huma.Response{
		strconv.Itoa(status): {Description: http.StatusText(status), Content: s.out},
		"default":            {Description: "Error", Content: content{"application/problem+json": a.json(huma.ErrorModel{})["application/json"]}},
	}
	a.huma.OpenAPI().AddOperation(&op)
	a.router.Method(op.Method, op.Path, a.serve(action))
}

func writeJSON(w http.ResponseWriter, status int, body any) error {
	encoded, err := json.Marshal(body)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, err = w.Write(append(encoded, '\n'))
	return err
}
