package table

// Override changes how one column is understood.
type Override struct {
	Type   Type     `json:"type,omitempty" enum:"number,category,date,text" doc:"Treat the column as this type."`
	Levels []string `json:"levels,omitempty" doc:"The order of a category's levels. The first is the baseline."`
}

// Field is what a model remembers of a training column, so that new rows are read the same way,
// a form can ask for a value, and a row outside the training data can be told.
type Field struct {
	Name   string   `json:"name"`
	Type   Type     `json:"type"`
	Levels []string `json:"levels,omitempty"`
	// Min and Max bound a number or a date as it was seen.
	Min float64 `json:"min"`
	Max float64 `json:"max"`
	// Typical is the median or the commonest level, as [Column.Label] writes it.
	Typical string `json:"typical"`
}
