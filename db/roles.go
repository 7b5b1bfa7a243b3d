package db

// Roles is what the run that made a dataset knew of its columns. Each may be empty.
type Roles struct {
	Outcome     string   `json:"outcome,omitempty" doc:"The column to predict."`
	Partition   string   `json:"partition,omitempty" doc:"The column that marks rows train or test."`
	Fold        string   `json:"fold,omitempty" doc:"The column of fold numbers."`
	Transformed []string `json:"transformed,omitempty" doc:"The columns that preprocessing worked on, which are unfit to be an outcome."`
}
