package screens

import (
	"github.com/foldwise/foldwise/analytics"
)

// predictPath opens the form for predicting a column, with this run's steps carried into its folds. It is
// empty for a run that has no steps to carry, or whose data is gone.
func (r Run) predictPath() string {
	spec, err := analytics.ParseSpec(r.Spec)
	steps, carries := spec.(interface{ TrainSpec() ([]byte, error) })
	if err != nil || !carries || r.VersionID == 0 {
		return ""
	}
	text, err := steps.TrainSpec()
	if err != nil {
		return ""
	}
	return withQuery(DatasetPath(r.DatasetID, "new", "train"), "spec", string(text), "version", idText(r.VersionID), "from", idText(r.ID))
}
