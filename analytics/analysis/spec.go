// Package analysis is the contract that every kind of analysis fulfils: a spec goes in, and a
// result comes out, perhaps with a model and a table.
//
// A spec's fields carry tags from which forms and the OpenAPI document are built:
//
//   - label, and doc, which is one line of help.
//   - enum, minimum, maximum and default.
//   - labels names the values of an enum for people: "ets=Exponential smoothing|arima=ARIMA".
//   - column, on a field that names a column, is "any", "number", "category" or "date".
//   - formula:"true" marks a formula, whose nesting is limited.
//   - when says where the field applies, and the form hides it elsewhere. "method=cv,boot" lists
//     values of a field of the same struct, in which an empty value stands for an unset field.
//     "method!=none" is the opposite, and "$task=binary,multiclass" (or regression) asks about the
//     outcome. Several conditions are separated by spaces, and all must hold.
package analysis

import (
	"context"
	"io/fs"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Kind is one kind of analysis.
type Kind struct {
	Name     string // the spec's "kind"
	Question string // its card: "Predict a column"
	Help     string // a sentence under the card

	NewSpec   func() Spec
	NewResult func() Result
	// LoadModel validates and loads what [Model.Save] wrote. It is nil for a kind that has no
	// model.
	LoadModel func(files fs.FS) (Model, error)
}

// Common is the fields that every spec may have.
type Common struct {
	Kind     string                    `json:"kind" doc:"The kind of analysis."`
	Formula  string                    `json:"formula,omitempty" formula:"true" label:"Formula" doc:"The outcome and its predictors in R's notation, such as y ~ . - id."`
	Seed     *uint64                   `json:"seed,omitempty" label:"Seed" doc:"The same seed gives the same splits and the same numbers."`
	Positive Label                     `json:"positive,omitempty" label:"Event class" doc:"Of two classes, the one to look for. By default the one that the labels mark, such as yes, 1 or Passed, or else the rarer."`
	Weights  string                    `json:"weights,omitempty" column:"number" label:"Case weights" doc:"A column that says how much each row counts."`
	Columns  map[string]table.Override `json:"columns,omitempty" label:"Column types" doc:"Changes a column's type or the order of its levels, for this run."`
	Shape    []shape.Step              `json:"shape,omitempty" label:"Shaping steps" doc:"Steps that filter, recode, join or sum up the table before the analysis."`
}

// Shared gives access to the common fields of any spec.
func (c *Common) Shared() *Common { return c }

// Spec is a pointer to a struct that embeds [Common]. Its methods are called with a seed chosen
// and the shaping steps and column overrides applied, and do not change it.
type Spec interface {
	Shared() *Common
	// Check finds what is wrong with the spec for this data, quickly and without fitting.
	Check(ctx context.Context, in *Input) (*Preflight, error)
	// Run does the analysis. It refuses whatever Check would.
	Run(ctx context.Context, in *Input) (*Output, error)
}

// Distributed is a spec whose tasks another process can do.
type Distributed interface {
	// Runner rebuilds, from the spec and the data alone, the runner that Run gives its executor.
	Runner(ctx context.Context, in *Input) (task.Runner, error)
}

// Input is what a spec runs on. Executor and Progress are never nil inside an analysis.
type Input struct {
	Data   *table.Table
	Groups *table.Table // hbglm's second table, or nil
	// Tables holds, by name, the other tables that shaping steps join or append.
	Tables map[string]*table.Table
	// Lineage is set if Data was itself made by shaping steps. It comes from analytics.Shaped.
	Lineage []byte
	Limits  Limits

	Executor task.Executor
	// Progress may be called often, but never concurrently.
	Progress func(Progress)
	// Enough, once closed, asks a search to stop and answer from what it has. It may be nil.
	Enough <-chan struct{}
	// Earlier holds the extras of a run of the same spec and data to go on from, or is nil.
	Earlier fs.FS
}

// Preflight is what can be said before a run.
type Preflight struct {
	Notes   []report.Note `json:"notes"`
	Fits    int           `json:"fits" doc:"How many model fits the run takes, or 0."`
	Seconds float64       `json:"seconds" doc:"A rough estimate of the time on one core."`
	Bytes   int64         `json:"bytes" doc:"A rough estimate of the peak memory."`
}

// Progress is how far a run is.
type Progress struct {
	Fraction float64 `json:"fraction" doc:"The share of the work that is done, from 0 to 1."`
	Stage    string  `json:"stage,omitempty"`
	// Standings is what has finished so far, best first.
	Standings []Figure `json:"standings,omitempty"`
	// Timeline is how a search's least error has fallen.
	Timeline []Milestone `json:"timeline,omitempty"`
}

// Milestone is a new least error in a search.
type Milestone struct {
	Seconds float64    `json:"seconds" doc:"The time since the search began."`
	Error   report.Num `json:"error" doc:"The cross-validated error, before any correction for having been picked."`
	Label   string     `json:"label" doc:"The learner that reached it."`
}

// Limits bound what a spec may ask for. Each has a flag of the name given here.
type Limits struct {
	Features int   // --max-features: columns after dummy coding and interactions
	Fits     int   // --max-fits: candidates times resamples
	Draws    int   // --max-draws: MCMC draws over all chains, or matched samples
	Memory   int64 // --max-memory: bytes for one run
	Columns  int   // --max-columns: columns of a table that shaping steps make
}

// DefaultLimits are above what users bring.
func DefaultLimits() Limits {
	return Limits{Features: 20_000, Fits: 1_000_000, Draws: 1_000_000, Memory: 8 << 30, Columns: table.DefaultLimits().Columns}
}
