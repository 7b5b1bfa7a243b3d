package analytics

import (
	"io"
	"io/fs"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/mcmc"
)

// WriteDraws writes the draws in a Bayesian run's extras as CSV, with a column for each parameter
// and then .chain, .iteration and .draw, as R's posterior::as_draws_df reads them.
func WriteDraws(w io.Writer, extras fs.FS) error { return bayes.WriteDraws(w, extras) }

// CompareBayesian ranks Bayesian runs by PSIS-LOO, given their extras. They must share their rows
// and outcome.
func CompareBayesian(extras ...fs.FS) (*mcmc.Comparison, error) { return bayes.Compare(extras...) }
