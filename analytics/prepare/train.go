package prepare

import (
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/resample"
)

// TrainSpec gives the JSON of a train spec for the same table, which learns these steps inside each of its
// folds. Its formula has no outcome if this one has none.
func (s *Spec) TrainSpec() ([]byte, error) {
	spec := struct {
		analysis.Common
		Preprocess []prep.Step       `json:"preprocess,omitempty"`
		Sampling   string            `json:"sampling,omitempty"`
		Holdout    *resample.Holdout `json:"holdout,omitempty"`
		Resampling *resample.Spec    `json:"resampling,omitempty"`
	}{Common: s.Common, Preprocess: s.Preprocess, Sampling: s.Sampling}
	spec.Kind = "train"
	if s.Formula != "" && !strings.Contains(s.Formula, "~") {
		spec.Formula = "~ " + s.Formula
	}
	// Listing any step turns off the filling that a method would otherwise get by itself.
	if len(s.Preprocess) > 0 && !slices.ContainsFunc([]string{"medianImpute", "knnImpute", "bagImpute"}, s.hasStep) {
		spec.Preprocess = append(slices.Clone(s.Preprocess), prep.Step{Name: "medianImpute"})
	}
	if s.Partition != nil {
		spec.Holdout = &resample.Holdout{Fraction: math.Round(1e6*(1-s.Partition.withDefaults().P)) / 1e6}
	}
	if s.Folds != nil {
		spec.Resampling = &resample.Spec{Number: new(s.Folds.withDefaults().Number)}
	}
	return json.Marshal(spec)
}
