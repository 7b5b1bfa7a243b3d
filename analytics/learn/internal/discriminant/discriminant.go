// Package discriminant classifies by Bayes' rule, from a model of each class's predictors.
package discriminant

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// Learners lists the family.
func Learners() []*learn.Learner {
	return []*learn.Learner{
		lda(), qda(), rda(), NaiveBayes(), pam(), lda2(), pda(), sda(), sparseLDA(), hdda(), mda(), lvq(),
		stepwise(lda(), "stepLDA", "Stepwise linear discriminant analysis"),
		stepwise(qda(), "stepQDA", "Stepwise quadratic discriminant analysis"),
	}
}

func describe(method, label, help string, params ...learn.Param) learn.Description {
	return learn.Description{
		Method: method, Label: label, Family: "Discriminant", Help: help, Params: params,
		Tasks: learn.ClassTasks(), Needs: affine.Needs(), Weights: true,
	}
}

// group is the rows of one class.
type group struct {
	class  int
	rows   []int
	prior  float64
	shares []float64 // each row's, of the class's weight
}

// groups lists the classes that have rows.
func groups(d *learn.Data) []group {
	all := make([]group, d.Classes)
	for i, share := range affine.Shares(d) {
		g := &all[int(d.Y[i])]
		g.class, g.rows, g.shares, g.prior = int(d.Y[i]), append(g.rows, i), append(g.shares, share), g.prior+share
	}
	for _, g := range all {
		floats.Scale(1/g.prior, g.shares)
	}
	return slices.DeleteFunc(all, func(g group) bool { return g.rows == nil })
}

// unbiased corrects a variance that divides by the number of rows, for the means it used.
func unbiased(rows, means int) float64 { return float64(rows) / float64(max(1, rows-means)) }
