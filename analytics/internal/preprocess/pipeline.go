// Package preprocess prepares predictors. A pipeline is learned from training rows alone, and then
// treats any rows in the same way.
package preprocess

import (
	"context"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Pipeline is learned steps. It is immutable and safe for concurrent use.
type Pipeline struct {
	inputs, outputs int
	stages          []stage
	notes           []report.Note
	learned         Learned
}

// stage is one learned step. Its fields are its stored form.
type stage interface {
	// kind names the stored form.
	kind() string
	// width gives the number of features made from in, and whether the stage is consistent.
	width(in int) (out int, ok bool)
	// apply shares the columns that it does not change. It may put others in their place in x, so
	// that the old ones are freed as it goes, but never writes to one.
	apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error)
}

// Learned is what the steps found, for a report. A loaded pipeline does not have it.
type Learned struct {
	// Removed lists features by the step that removed them.
	Removed map[string][]string
	// Lambdas has the power of each feature that BoxCox, YeoJohnson or expoTrans transformed.
	Lambdas map[string]float64
	// Components is how many pca or ica kept.
	Components int
	// Variance is the share of the variance in each principal component, kept or not.
	Variance []float64
	// Variation has what nzv measured of each feature, if the plan asked for that.
	Variation []Variation
	// Texts has the model of each feature of free text.
	Texts []TextModel
}

// Variation is how far a feature is from constant.
type Variation struct {
	Feature string
	// Ratio is the commonest value's rows over the next's, or NaN without two values.
	Ratio float64
	// Distinct is the number of values as a percentage of the rows.
	Distinct float64
}

// Width is the number of features that the pipeline makes.
func (p *Pipeline) Width() int { return p.outputs }

// Notes says what was decided while the steps were learned.
func (p *Pipeline) Notes() []report.Note { return p.notes }

// Learned says what the steps found.
func (p *Pipeline) Learned() Learned { return p.learned }

// Apply preprocesses rows that have the training frame's features.
func (p *Pipeline) Apply(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	if len(x.Features) != p.inputs {
		return nil, fmt.Errorf("preprocess: learned on %d features, given %d", p.inputs, len(x.Features))
	}
	x = own(x)
	for _, s := range p.stages {
		var err error
		if x, err = s.apply(ctx, x); err != nil {
			return nil, err
		}
	}
	return x, nil
}

// own gives a frame that stages may change.
func own(x *learn.Frame) *learn.Frame {
	return &learn.Frame{Rows: x.Rows, Features: slices.Clone(x.Features)}
}

// numericFeatures lists the features that are not categories. Most steps heed only these.
func numericFeatures(x *learn.Frame) []int {
	var features []int
	for j := range x.Features {
		if !x.Features[j].Categorical() {
			features = append(features, j)
		}
	}
	return features
}

func columnsOf(x *learn.Frame, features []int) [][]float64 {
	columns := make([][]float64, len(features))
	for k, j := range features {
		columns[k] = x.Features[j].Values
	}
	return columns
}

// rising reports whether features are distinct indices below width, in order.
func rising(features []int, width int) bool {
	last := -1
	for _, j := range features {
		if j <= last || j >= width {
			return false
		}
		last = j
	}
	return true
}

// replace gives x new values for the listed features. change is told each one's place in
// the list, and must not alter the values that it is given.
func replace(ctx context.Context, x *learn.Frame, features []int, change func(k int, values []float64) []float64) (*learn.Frame, error) {
	return x, task.For(ctx, len(features), func(_, k int) error {
		f := &x.Features[features[k]]
		f.Values = change(k, f.Values)
		return nil
	})
}

// without lists the indices below width that are not among the rising features.
func without(features []int, width int) []int {
	rest := make([]int, 0, width-len(features))
	for j := range width {
		if _, listed := slices.BinarySearch(features, j); !listed {
			rest = append(rest, j)
		}
	}
	return rest
}
