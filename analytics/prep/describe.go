package prep

import (
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Description is what a step says of itself. Forms and validation come from it.
type Description struct {
	Name    string        `json:"name"`  // caret's name
	Label   string        `json:"label"` // for people
	Help    string        `json:"help"`
	Options []learn.Param `json:"options,omitempty"`
}

// Steps describes every step, in the order in which they are applied.
func Steps() []Description {
	components := integer("components", "Components", "How many to keep.", 1, 10_000, learn.Value{})
	return []Description{
		{"dummy", "Dummy coding", "Turns each category into columns of 0 and 1.", []learn.Param{
			{Name: "full_rank", Label: "Leave out the first level", Help: "Without it, every level gets a column.", Type: learn.BoolParam, Default: learn.Bool(true)},
			integer("max_levels", "Most levels", "A category with more has its rare levels pooled.", 2, 1_000_000, learn.Integer(design.ManyLevels)),
		}},
		{"zv", "Remove constants", "Removes columns that have only one value.", nil},
		{"nzv", "Remove near-constants", "Removes columns in which nearly every row has the same value.", []learn.Param{
			number("freq_cut", "Frequency ratio", "The commonest value must be more than this many times as common as the next.", 1, 1e9, 19),
			number("unique_cut", "Distinct values (%)", "Distinct values must be at most this percentage of the rows.", 0, 100, 10),
		}},
		{"corr", "Remove correlated columns", "Removes one of each pair of columns that are strongly correlated.", []learn.Param{
			number("cutoff", "Cutoff", "The largest absolute correlation to allow.", 0, 1, 0.9),
			{Name: "exact", Label: "Reconsider after each removal", Help: "Works out the mean correlations again after each removal. By default it is on for under 100 columns.", Type: learn.BoolParam},
		}},
		{"lincomb", "Remove redundant columns", "Removes columns that are sums of multiples of earlier ones.", nil},
		{"BoxCox", "Box-Cox", "Makes skewed, positive columns more symmetric.", []learn.Param{
			number("fudge", "Rounding", "A power this near to 0 becomes the logarithm, and this near to 1 no change.", 0, 0.5, 0.2),
		}},
		{"YeoJohnson", "Yeo-Johnson", "Makes skewed columns more symmetric. It allows zeros and negative values.", nil},
		{"expoTrans", "Exponential transformation", "Makes skewed columns more symmetric, by Manly's method.", nil},
		{"center", "Centre", "Subtracts each column's mean.", nil},
		{"scale", "Scale", "Divides each column by its standard deviation.", nil},
		{"range", "Rescale to a range", "Stretches each column to run from one bound to another.", []learn.Param{
			number("lower", "Lower bound", "What the least value becomes.", -1e9, 1e9, 0),
			number("upper", "Upper bound", "What the greatest value becomes.", -1e9, 1e9, 1),
		}},
		{"medianImpute", "Fill missing values with the median", "Quick, and takes no account of the other columns.", nil},
		{"knnImpute", "Fill missing values from similar rows", "Averages the nearest complete rows. It centres and scales first.", []learn.Param{
			integer("k", "Neighbours", "How many rows to average.", 1, 1000, learn.Integer(5)),
		}},
		{"bagImpute", "Fill missing values with trees", "Predicts each missing value from the other columns with bagged trees.", []learn.Param{
			integer("trees", "Trees", "How many to average for each column.", 1, 500, learn.Integer(10)),
		}},
		{"pca", "Principal components", "Replaces the numeric columns by a few that are uncorrelated. It centres and scales first.", []learn.Param{
			number("threshold", "Variance to keep", "The share of the variance to keep, unless the number of components is given.", 0.01, 1, 0.95),
			components,
		}},
		{"ica", "Independent components", "Replaces the numeric columns by a few that are independent. It centres and scales first.", []learn.Param{
			integer("components", "Components", "How many to find.", 1, 1000, learn.Integer(3)),
		}},
		{"classDist", "Distances to the classes", "Adds each row's distance from the centre of each class.", []learn.Param{
			integer("groups", "Groups", "How many groups to cut a numeric outcome into.", 2, 100, learn.Integer(5)),
			integer("components", "Components", "Measures the distances on this many principal components. By default it uses the columns themselves.", 1, 10_000, learn.Value{}),
		}},
		{"spatialSign", "Spatial sign", "Gives every row the same length, which tames outliers. It centres and scales first.", nil},
	}
}

func number(name, label, help string, least, most, usual float64) learn.Param {
	return learn.Param{Name: name, Label: label, Help: help, Type: learn.NumberParam, Min: least, Max: most, Default: learn.Number(usual)}
}

func integer(name, label, help string, least, most float64, usual learn.Value) learn.Param {
	return learn.Param{Name: name, Label: label, Help: help, Type: learn.IntegerParam, Min: least, Max: most, Default: usual}
}
