// Package gbdt is gradient boosting with the refinements of LightGBM (Ke et al. 2017) and CatBoost
// (Prokhorenkova et al. 2018), and its additive form, whose curves can be read (Lou et al. 2013).
// Both stop early, and both end in a [tree.Model].
package gbdt

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stopping"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const mostRounds = 100_000

// Learners lists the family.
func Learners() []*learn.Learner { return []*learn.Learner{treesLearner(), curvesLearner()} }

func roundsParams(limit int) []learn.Param {
	return []learn.Param{{
		Name: "rounds", Label: "Rounds", Type: learn.IntegerParam, Min: 1, Max: mostRounds, Shared: true,
		Help: "By default, boosting stops once the loss on held-out rows no longer falls.",
	}, {
		Name: "max_rounds", Label: "Most rounds", Type: learn.IntegerParam, Min: 1, Max: mostRounds, Default: learn.Integer(limit),
		Help: "Early stopping goes no further than this.",
	}}
}

func rateParam(rate float64) learn.Param {
	return learn.Param{
		Name: "rate", Label: "Learning rate", Type: learn.NumberParam, Min: 1e-4, Max: 1, Default: learn.Number(rate), Log: true,
		Help: "The share of each correction that is applied. A lower rate needs more rounds.",
	}
}

func treesLearner() *learn.Learner {
	params := append(roundsParams(2000), rateParam(0.05), learn.Param{
		Name: "growth", Label: "Growth", Type: learn.ChoiceParam, Choices: []string{"symmetric", "leaf"}, Default: learn.Choice("symmetric"),
		Help: "A symmetric tree asks one question at each level, which resists noise. Growth by leaf splits wherever it gains most, which suits large tables.",
	}, learn.Param{
		Name: "leaves", Label: "Most leaves in a tree", Type: learn.IntegerParam, Min: 2, Max: 1024, Default: learn.Integer(32), Log: true,
		Help: "A symmetric tree with 32 leaves has five levels.",
	}, learn.Param{
		Name: "min_leaf", Label: "Fewest rows in a leaf", Type: learn.IntegerParam, Min: 1, Max: 1e9, Default: learn.Integer(1), HighIsSimple: true, Log: true,
		Help: "No split may leave less than the weight of this many average rows on either side.",
	}, learn.Param{
		Name: "lambda", Label: "Leaf penalty", Type: learn.NumberParam, Min: 1e-3, Max: 1e9, Default: learn.Number(3), HighIsSimple: true, Log: true,
		Help: "Shrinks the values of leaves that hold little data.",
	}, learn.Param{
		Name: "subsample", Label: "Share of rows for each tree", Type: learn.NumberParam, Min: 0.01, Max: 1, Default: learn.Number(0.7),
		Help: "Each tree chooses its splits on this share of the rows, drawn at random.",
	}, learn.Param{
		Name: "colsample", Label: "Share of columns for each split", Type: learn.NumberParam, Min: 0.01, Max: 1, Default: learn.Number(0.6),
		Help: "Each split chooses among this share of the columns, drawn at random.",
	}, learn.Param{
		Name: "jitter", Label: "Randomness of splits", Type: learn.NumberParam, Max: 3, Default: learn.Number(0.7),
		Help: "The standard deviation of noise in the logarithm of each split's gain. More gives a smoother model.",
	}, learn.Param{
		Name: "bins", Label: "Bins of a number", Type: learn.IntegerParam, Min: 2, Max: 255, Log: true,
		Help: "The most intervals into which a number is cut. By default from 32 to 255, more for more rows.",
	})
	return stopping.Complete(&learn.Learner{
		Description: learn.Description{
			Method: "gbdt", Label: "Randomised boosting", Family: "Boosting", Tasks: learn.AllTasks(), Weights: true, Params: params,
			Help: "Boosted trees that stop by themselves, and cope with large categories and many classes. Usually the most accurate single model.",
		},
		Monotone:  true,
		Iterative: &learn.Iterative{Steps: "rounds", Limit: "max_rounds", First: 16, Start: start},
		Load:      tree.Load,
		Cost:      func(s learn.Shape, p learn.Params) learn.Cost { return readSettings(s, p).cost(s, expectedRounds(p)) },
	})
}

// expectedRounds guesses where early stopping will end, if the rounds are not given.
func expectedRounds(p learn.Params) float64 {
	if p.Has("rounds") {
		return p.Float("rounds")
	}
	return min(p.Float("max_rounds"), 50/p.Float("rate"))
}

type settings struct {
	symmetric             bool
	leaves, bins          int
	rate, lambda, minLeaf float64
	rowShare, columnShare float64
	jitter                float64
}

func readSettings(shape learn.Shape, p learn.Params) settings {
	s := settings{
		symmetric: p.Choice("growth") == "symmetric", leaves: p.Int("leaves"), bins: p.Int("bins"),
		rate: p.Float("rate"), lambda: p.Float("lambda"), minLeaf: p.Float("min_leaf"),
		rowShare: p.Float("subsample"), columnShare: p.Float("colsample"), jitter: p.Float("jitter"),
	}
	if s.bins == 0 {
		s.bins = min(max(int(1.5*math.Sqrt(float64(shape.Rows))), 32), 255)
	}
	return s
}

// groupsPerTree is how many of the groups of views a tree counts. Leaving whole groups out saves their
// time, but a few are always kept, so that a split can choose among a random share of their views.
func (s settings) groupsPerTree(groups int) int {
	const fewest, most = 3, 64
	return min(groups, most, max(fewest, int(math.Ceil(s.columnShare*float64(groups)))))
}

func (s settings) cost(shape learn.Shape, rounds float64) learn.Cost {
	rows, leaves := float64(shape.Rows), float64(min(s.leaves, shape.Rows))
	groups := shape.Features/lanes + 1
	histograms := float64(s.groupsPerTree(groups) * channelsFor(shape.Classes))
	depth, sums := math.Log2(leaves+1), float64(tree.Sums(shape.Classes))
	passes := rows * (8e-9 + 4e-9*sums + 1e-9*depth + s.rowShare*histograms*(0.6+0.4*depth)*3.5e-9)
	scans := leaves * (5e-7 + histograms*float64(s.bins)*5e-9)
	binning := bins.Cost(shape)
	return learn.Cost{
		Seconds: binning.Seconds + rounds*(passes+scans),
		Bytes: binning.Bytes + rows*float64(2*lanes*groups+40+24*channelsFor(shape.Classes)) + 8*rows*sums +
			leaves*histograms*float64(s.bins*8*lanes) + rounds*leaves*(2*tree.NodeBytes+8*sums),
	}
}
