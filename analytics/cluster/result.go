package cluster

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/report"
)

// Result is what a cluster run found. Each row's group is in the run's table.
type Result struct {
	analysis.Summary
	// Chosen is the one of Candidates whose groups are given.
	Chosen     Candidate   `json:"chosen"`
	Candidates []Candidate `json:"candidates"`
	// Groups has the largest first.
	Groups []Group `json:"groups"`
	// Columns has those that part the groups most first.
	Columns    []Column   `json:"columns"`
	Map        Map        `json:"map"`
	Dendrogram Dendrogram `json:"dendrogram"`
}

// Candidate is how the rows divide into one number of groups.
type Candidate struct {
	Clusters   int        `json:"clusters"`
	Silhouette report.Num `json:"silhouette"`
	// Reference is the mean silhouette of like tables that have no groups, with its least and greatest.
	Reference     report.Num `json:"reference"`
	ReferenceLow  report.Num `json:"reference_low"`
	ReferenceHigh report.Num `json:"reference_high"`
	// Stability is the mean Jaccard similarity of the groups with those found in subsamples.
	Stability report.Num `json:"stability"`
	// Real is set where the groups are stable, and clearer than the references' by more than chance.
	Real bool `json:"real"`
}

// Group is one cluster.
type Group struct {
	Label string `json:"label"`
	Rows  int    `json:"rows"`
	// Description says what sets it apart: "high income and mostly region: North".
	Description string `json:"description"`
}

// Column is what one column is like in each group.
type Column struct {
	Name string `json:"name"`
	Date bool   `json:"date,omitempty"`
	// Explained is the share of the column's variation that lies between the groups.
	Explained report.Num `json:"explained"`
	Overall   Centre     `json:"overall"`
	Groups    []Centre   `json:"groups"`
}

// Centre is a number's mean, or a category's commonest level and its share.
type Centre struct {
	Level string     `json:"level,omitempty"`
	Value report.Num `json:"value"`
	// Difference is how far Value is from that of all rows, in standard deviations.
	Difference report.Num `json:"difference"`
}

// Map is a sample of the rows on their first two principal components.
type Map struct {
	// Explained is each component's share of the variance.
	Explained [2]report.Num `json:"explained"`
	X         []report.Num  `json:"x"`
	Y         []report.Num  `json:"y"`
	// Groups indexes [Result.Groups].
	Groups []int `json:"groups"`
}

// Dendrogram is the top of a hierarchical clustering, whose leaves are small sets of rows.
type Dendrogram struct {
	Leaves []Leaf          `json:"leaves"`
	Merges []compare.Merge `json:"merges"`
}

// Leaf is a share of the rows, and the group to which most of them belong.
type Leaf struct {
	Group int        `json:"group"`
	Share report.Num `json:"share"`
}
