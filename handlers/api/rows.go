package api

import (
	"encoding/json"

	"github.com/danielgtaylor/huma/v2"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// record is a row to predict, by column name.
type record map[string]cell

// cell is a JSON value as a file would hold it. Null is a missing value.
type cell string

func (c *cell) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '{', '[':
		return fault.Fieldf("rows", "A row holds a list or an object. Give each column text, a number, true, false or null.")
	case '"', 'n':
		return json.Unmarshal(data, (*string)(c))
	}
	*c = cell(data)
	return nil
}

// Schema implements huma.SchemaProvider.
func (cell) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Description: "Text, a number, true, false, or null for a missing value."}
}

func (r record) texts() map[string]string {
	texts := make(map[string]string, len(r))
	for name, value := range r {
		texts[name] = string(value)
	}
	return texts
}

// answerRow is one row of predictions, which keeps the order of its columns in JSON.
type answerRow struct {
	answers *table.Table
	row     int
}

func answerRows(answers *table.Table) []answerRow {
	rows := make([]answerRow, answers.Rows())
	for i := range rows {
		rows[i] = answerRow{answers, i}
	}
	return rows
}

func (r answerRow) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for j, c := range r.answers.Columns {
		var value any
		if c.Type == table.Number {
			value = report.Num(c.Numbers[r.row])
		} else if !c.Missing(r.row) {
			value = c.Label(r.row)
		}
		name, err := json.Marshal(c.Name)
		if err != nil {
			return nil, err
		}
		encoded, err := json.Marshal(value)
		if err != nil {
			return nil, err
		}
		if j > 0 {
			out = append(out, ',')
		}
		out = append(append(append(out, name...), ':'), encoded...)
	}
	return append(out, '}'), nil
}

// Schema implements huma.SchemaProvider.
func (answerRow) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{
		Type: huma.TypeObject, AdditionalProperties: true,
		Description: "prediction; prob_CLASS for each class; lower and upper where there is an interval; note for a row that needed a fallback.",
	}
}
