// Package cluster answers "Which rows are alike?": it divides the rows into groups, says whether
// those are real, and describes each.
package cluster

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	clustering "github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "cluster",
		Question:  "Which rows are alike?",
		Help:      "Find groups of similar rows, such as kinds of customer, and learn whether they are real and what sets each apart.",
		NewSpec:   func() analysis.Spec { return new(Spec) },
		NewResult: func() analysis.Result { return new(Result) },
		LoadModel: loadModel,
	}
}

// Spec describes a cluster run. Its formula has no outcome, and by default is "~ .".
type Spec struct {
	analysis.Common
	Clusters int    `json:"clusters,omitempty" minimum:"2" maximum:"30" label:"Number of groups" doc:"By default the number, from 2 to 8, that gives the clearest groups which also hold up."`
	Method   string `json:"method,omitempty" enum:"kmeans,hierarchical" labels:"kmeans=K-means|hierarchical=Hierarchical clustering" default:"kmeans" label:"Method" doc:"K-means looks for compact groups. Hierarchical clustering joins the nearest rows step by step."`
	Linkage  string `json:"linkage,omitempty" when:"method=hierarchical" enum:"ward.D2,ward.D,complete,average,mcquitty,single,median,centroid" labels:"ward.D2=Ward's|ward.D=Ward's, on plain distances|complete=Furthest pair|average=Average pair|mcquitty=McQuitty's|single=Nearest pair|median=Median|centroid=Centroid" default:"ward.D2" label:"Linkage" doc:"How the distance between two groups is measured."`
	Scale    *bool  `json:"scale,omitempty" default:"true" label:"Give each column an equal say" doc:"Standardises the numbers, after taking logarithms of very skewed ones. Choose No only if all are in the same unit."`
}

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{
		Predictors:     "Columns in which the rows should be alike",
		PredictorsHelp: "Each has an equal say, so untick those that have nothing to do with your question.",
		Below:          []string{"clusters"},
		Unused:         []string{"weights", "positive"},
	}
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities {
	return analysis.Abilities{Table: "The rows with their groups"}
}

// Title implements [analysis.Titled].
func (*Spec) Title() string { return "Groups" }

const (
	byHierarchy = "hierarchical"
	fewestRows  = 10
	// mostTried is the most groups that are tried unasked.
	mostTried    = 8
	mostClusters = 30
	mostColumns  = 1000
)

// study is a spec that has been checked against its table.
type study struct {
	*Spec
	design *design.Design
	x      *learn.Frame
	space  space
	notes  []report.Note
}

func (s *Spec) linkage() clustering.Linkage {
	return cmp.Or(clustering.Linkage(s.Linkage), clustering.WardD2)
}

func (s *Spec) validate(rows int) error {
	switch {
	case s.Weights != "":
		return fault.Fieldf("weights", "Clustering takes no case weights. Leave them out.")
	case s.Positive != "":
		return fault.Fieldf("positive", "Clustering has no outcome, and so no event class. Leave it out.")
	case s.Method != "" && s.Method != "kmeans" && s.Method != byHierarchy:
		return fault.Fieldf("method", "The method must be kmeans or hierarchical, not %q.", s.Method)
	case s.Linkage != "" && s.Method != byHierarchy:
		return fault.Fieldf("linkage", "A linkage applies only to hierarchical clustering. Choose that method, or leave the linkage out.")
	case !slices.Contains(clustering.Linkages(), s.linkage()):
		return fault.Fieldf("linkage", "There is no linkage named %q. Choose from ward.D2, ward.D, complete, average, mcquitty, single, median and centroid.", s.Linkage)
	case rows < fewestRows:
		return fault.Invalidf("The table has %s, and finding groups takes at least %d. Add more.", report.Count(rows, "row"), fewestRows)
	case s.Clusters != 0 && (s.Clusters < 2 || s.Clusters > min(mostClusters, rows/2)):
		return fault.Fieldf("clusters", "Ask for 2 to %d groups, or leave the number to be found.", min(mostClusters, rows/2))
	}
	return nil
}

func (s *Spec) study(ctx context.Context, in *analysis.Input) (*study, error) {
	if err := s.validate(in.Data.Rows()); err != nil {
		return nil, err
	}
	f, err := formula.Parse(cmp.Or(s.Formula, "~ ."))
	if err != nil {
		return nil, err
	}
	if f.Left != nil {
		return nil, fault.Fieldf("formula", "Clustering has no outcome. Put nothing before the ~, as in ~ age + income.")
	}
	st := &study{Spec: s}
	options := design.Options{MaxFeatures: in.Limits.Features, MaxBytes: in.Limits.Memory, TrendOnly: true}
	if st.design, st.notes, err = design.New(ctx, f, in.Data, options); err != nil {
		return nil, fault.InField("formula", err)
	}
	if st.x, _, err = st.design.Frame(ctx, in.Data); err != nil {
		return nil, fault.InField("formula", err)
	}
	st.space = newSpace(st.x, s.Scale == nil || *s.Scale)
	switch width := st.space.width(); {
	case !slices.ContainsFunc(st.space, func(a axis) bool { return a.varies }):
		return nil, fault.Fieldf("formula", "Choose at least one column in which the rows differ.")
	case width > mostColumns:
		return nil, fault.Fieldf("formula", "With a column for each level of a category, there are %s, and clustering takes at most %s. Use fewer, or reduce them to principal components with \"Clean and transform\".",
			report.Count(width, "column"), report.Integer(mostColumns))
	}
	st.notes = append(st.notes, st.space.notes(st.x)...)
	return st, nil
}

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	st, err := s.study(ctx, in)
	if err != nil {
		return nil, err
	}
	cells := min(st.x.Rows, mostFitted) * st.space.width()
	return &analysis.Preflight{Notes: st.notes, Seconds: 1 + 0.03*float64(st.space.width()) + 2e-6*float64(cells), Bytes: int64(24*cells + 8*st.x.Rows*len(st.x.Features) + 110<<20)}, nil
}
