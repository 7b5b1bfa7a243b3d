package preprocess

import (
	"context"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/internal/corpus"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// textScores replaces each feature of free text by scores that were learned from its words: one for a
// number or two classes, and otherwise one for each class.
type textScores struct {
	Features []int           `json:"features"`
	Models   []*corpus.Model `json:"models"`
	// Suffixes ends the name of each score.
	Suffixes []string `json:"suffixes"`
}

// TextModel is what was learned of one feature of free text.
type TextModel struct {
	Term  string
	Model *corpus.Model
	// Classes has the class of each score. It is nil for a numeric outcome.
	Classes []int
}

// scoreText comes before every other step. It is not in their sequence, because it gives the training rows
// cross-fitted scores and not those that apply would.
func (f *fitter) scoreText(ctx context.Context) error {
	s, classes := &textScores{Suffixes: []string{""}}, []int(nil)
	switch task := f.data.Task(); {
	case task.IsBinary():
		classes = []int{f.data.Positive}
	case task.IsMulticlass():
		classes, s.Suffixes = stats.Sequence(f.data.Classes), nil
		for _, class := range classes {
			s.Suffixes = append(s.Suffixes, " for "+f.plan.className(class))
		}
	}
	var scores [][][]float64
	for j, feature := range f.x.Features {
		if feature.Text == nil {
			continue
		}
		fit, err := feature.Text.Learn(ctx, corpus.Training{Documents: feature.Values, Y: f.data.Y, Classes: classes, Weights: f.data.Weights})
		if err != nil {
			return err
		}
		s.Features, s.Models, scores = append(s.Features, j), append(s.Models, fit.Model), append(scores, fit.Scores)
		f.learned.Texts = append(f.learned.Texts, TextModel{Term: feature.Term, Model: fit.Model, Classes: classes})
	}
	if s.Features != nil {
		f.stages, f.x = append(f.stages, s), s.replace(f.x, scores)
	}
	return nil
}

func (p Plan) className(class int) string {
	if class < len(p.Classes) {
		return p.Classes[class]
	}
	return strconv.Itoa(class + 1)
}

func (s *textScores) replace(x *learn.Frame, scores [][][]float64) *learn.Frame {
	out := &learn.Frame{Rows: x.Rows}
	for j, feature := range x.Features {
		k, isText := slices.BinarySearch(s.Features, j)
		if !isText {
			out.Features = append(out.Features, feature)
			continue
		}
		for c, values := range scores[k] {
			out.Features = append(out.Features, learn.Feature{Name: feature.Name + s.Suffixes[c], Term: feature.Term, Values: values})
		}
	}
	return out
}

func (*textScores) kind() string { return "text" }

func (s *textScores) width(in int) (int, bool) {
	return in + len(s.Features)*(len(s.Suffixes)-1), rising(s.Features, in) && len(s.Models) == len(s.Features) &&
		!slices.ContainsFunc(s.Models, func(m *corpus.Model) bool { return m == nil || !m.Valid() || len(m.Weights) != len(s.Suffixes) })
}

func (s *textScores) apply(ctx context.Context, x *learn.Frame) (_ *learn.Frame, err error) {
	scores := make([][][]float64, len(s.Features))
	for k, j := range s.Features {
		feature := x.Features[j]
		if feature.Text == nil {
			return nil, learn.ErrDamaged
		}
		if scores[k], err = s.Models[k].Scores(ctx, feature.Text, feature.Values); err != nil {
			return nil, err
		}
	}
	return s.replace(x, scores), nil
}
