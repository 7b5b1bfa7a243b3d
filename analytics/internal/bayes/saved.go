package bayes

import (
	"encoding/json"
	"io/fs"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

// Saved is the part of a saved model that holds its posterior, parameter by parameter.
type Saved struct {
	// Means are over all the run's draws, of which Draws has some.
	Means codec.Floats   `json:"means"`
	Draws []codec.Floats `json:"draws"`
}

// NewSaved takes the parameters' draws and their summaries, in the same order.
func NewSaved(columns [][]float64, parameters []mcmc.Parameter) (s Saved) {
	for p, column := range columns {
		s.Means, s.Draws = append(s.Means, float64(parameters[p].Mean)), append(s.Draws, column)
	}
	return s
}

// Columns gives the draws, if there are this many parameters, each with a finite mean and equally
// many finite draws.
func (s Saved) Columns(parameters int) (columns [][]float64, ok bool) {
	undefined := func(x float64) bool { return !report.Num(x).Defined() }
	if len(s.Means) != parameters || len(s.Draws) != parameters || slices.ContainsFunc(s.Means, undefined) {
		return nil, false
	}
	for _, column := range s.Draws {
		if len(column) < 2 || len(column) != len(s.Draws[0]) || slices.ContainsFunc(column, undefined) {
			return nil, false
		}
		columns = append(columns, column)
	}
	return columns, true
}

// Loader reads a model from one JSON file. open checks what was stored, and makes it ready for use.
func Loader[Stored any, Model analysis.Model](name string, open func(Stored) (Model, error)) func(fs.FS) (analysis.Model, error) {
	return func(files fs.FS) (analysis.Model, error) {
		var stored Stored
		if data, err := fs.ReadFile(files, name); err != nil || json.Unmarshal(data, &stored) != nil {
			return nil, learn.ErrDamaged
		}
		model, err := open(stored)
		if err != nil {
			return nil, err
		}
		return model, nil
	}
}
