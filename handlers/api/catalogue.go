package api

import (
	"context"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/internal/samples"
)

func (*api) listLearners(context.Context, *struct{}) (list[learn.Description], error) {
	var items []learn.Description
	for _, learner := range catalogue.All() {
		items = append(items, learner.Description)
	}
	return whole(items, nil)
}

type sample struct {
	ID        string   `json:"id"`
	Name      string   `json:"name"`
	Question  string   `json:"question"`
	Credit    string   `json:"credit"`
	Simulated bool     `json:"simulated"`
	Spec      specJSON `json:"spec"`
}

func (*api) listSamples(context.Context, *struct{}) (list[sample], error) {
	var items []sample
	for _, s := range samples.All() {
		items = append(items, sample{ID: s.ID, Name: s.Name, Question: s.Question, Credit: s.Credit, Simulated: s.Simulated, Spec: specJSON{s.Spec}})
	}
	return whole(items, nil)
}

type sampleInput struct {
	Sample string `path:"sample"`
}

func (a *api) addSample(ctx context.Context, in *sampleInput) (dataset, error) {
	d, err := a.app.AddSample(ctx, in.Sample)
	return a.profiled(ctx, d, err)
}
