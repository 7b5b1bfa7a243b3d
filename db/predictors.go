package db

import (
	"database/sql/driver"
	"strings"

	"modernc.org/sqlite"

	"github.com/foldwise/foldwise/analytics/analysis"
)

// History finds a run by its predictors. A run can have thousands, and many runs have the same ones,
// so each list is stored once, and outside the indexes that History scans.

func init() {
	// SQLite's own lower() folds only ASCII. The migration that made these lists uses this too.
	sqlite.MustRegisterDeterministicScalarFunction("search_words", 1, func(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
		text, _ := args[0].(string) // NULL has no words
		return distinctWords(strings.ToLower(text)), nil
	})
}

// predictorsOf gives the columns that a model reads, which a formula such as y ~ . does not name.
func predictorsOf(model analysis.Model) string {
	if model == nil {
		return ""
	}
	var names []string
	for _, field := range model.Info().Fields {
		names = append(names, field.Name)
	}
	return strings.Join(names, " ")
}

// setPredictors stores the names by which a run is found. It leaves them as they were if text is empty.
func (t *tx) setPredictors(runID int64, text string) {
	if text == "" {
		return
	}
	t.exec(`INSERT OR IGNORE INTO predictor_lists (words) VALUES (search_words(?))`, text)
	t.exec(`INSERT OR REPLACE INTO run_predictors (run_id, list_id) SELECT ?, id FROM predictor_lists WHERE words = search_words(?)`, runID, text)
}
