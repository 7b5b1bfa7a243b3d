// Package samples holds example tables, each with a question and a spec that answers it.
package samples

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"slices"
)

//go:embed data/*.csv
var files embed.FS

// Sample is a table and a question about it.
type Sample struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Question string `json:"question"`
	Credit   string `json:"credit"`
	// Kind is the kind of Spec.
	Kind string `json:"kind"`
	// Simulated marks a table drawn from a known formula, to try methods against the truth.
	Simulated bool            `json:"simulated"`
	Spec      json.RawMessage `json:"spec"`

	// table is the ID of another sample, if this one asks about its table.
	table string
}

// All lists the samples, the published tables first.
func All() []Sample {
	all := published()
	for _, s := range systems(Options{}.recipe()) {
		all = append(all, s.sample())
	}
	return all
}

// Find looks a sample up by its ID.
func Find(id string) (Sample, bool) {
	all := All()
	if i := slices.IndexFunc(all, func(s Sample) bool { return s.ID == id }); i >= 0 {
		return all[i], true
	}
	return Sample{}, false
}

// CSV is the sample's table, the same on every call. It is nil for an unknown ID.
func (s Sample) CSV() []byte {
	if simulation, err := Simulate(s.ID, Options{}); err == nil {
		var data bytes.Buffer
		_ = simulation.WriteCSV(context.Background(), &data) // a buffer takes everything
		return data.Bytes()
	}
	data, _ := files.ReadFile("data/" + cmp.Or(s.table, s.ID) + ".csv")
	return data
}

func published() []Sample {
	const penguinsCredit = "Gorman, Williams and Fraser (2014), Palmer Station LTER, from the R package modeldata."
	return []Sample{{
		ID: "churn", Name: "Telecom churn", Kind: "train",
		Question: "Which customers are about to leave?",
		Credit:   "The MLC++ project's artificial telecom churn data, from the R package modeldata.",
		Spec:     []byte(`{"kind":"train","formula":"churn ~ .","positive":"yes","calibrate":true,"row_name":"customer","event_name":"who left","seed":1}`),
	}, {
		ID: "concrete", Name: "Concrete strength", Kind: "train",
		Question: "How strong will this concrete mix be?",
		Credit:   "I-Cheng Yeh (1998), UCI Machine Learning Repository, from the R package modeldata.",
		Spec:     []byte(`{"kind":"train","formula":"compressive_strength ~ .","seed":1}`),
	}, {
		ID: "penguins", Name: "Palmer penguins", Kind: "train",
		Question: "Can a few measurements tell a penguin's species?",
		Credit:   penguinsCredit,
		Spec:     []byte(`{"kind":"train","formula":"species ~ .","calibrate":true,"row_name":"penguin","seed":1}`),
	}, {
		ID: "ridership", Name: "Train riders in Chicago", Kind: "forecast",
		Question: "How many people will use this station in the next four weeks?",
		Credit:   "Daily entries at Clark/Lake, by the Chicago Transit Authority, from the R package modeldata.",
		Spec:     []byte(`{"kind":"forecast","formula":"ridership ~ 1","time":"date","horizon":28,"holidays":"US","seed":1}`),
	}, {
		ID: "tenure", Name: "Subscribers' tenure", Kind: "survival",
		Question: "How many months does a subscriber stay?",
		Credit:   "IBM's sample of a telephone company's customers (wa_churn), from the R package modeldata.",
		Spec:     []byte(`{"kind":"survival","formula":"Surv(tenure, churn) ~ .","horizons":[12,24,60],"seed":1}`),
	}, {
		ID: "sleepstudy", Name: "Sleep deprivation", Kind: "hbglm",
		Question: "Does lost sleep slow some people more than others?",
		Credit:   "Belenky et al. (2003), from the R package lme4.",
		Spec: []byte(`{"kind":"hbglm","formula":"Reaction ~ Days + (1 + Days | Subject)",` +
			`"family":"gaussian","variance":"common","seed":1}`),
	}, {
		ID: "contraception", Name: "Contraception in Bangladesh", Kind: "hbglm",
		Question: "Is the difference between town and country in contraceptive use the same in every district?",
		Credit:   "Huq and Cleland (1990), from the R package mlmRev.",
		Spec: []byte(`{"kind":"hbglm","formula":"use ~ age + livch + urban + (1 + urban | district)",` +
			`"family":"binomial","positive":"Y","seed":1}`),
	}, {
		ID: "housing", Name: "Housing satisfaction", Kind: "dbr",
		Question: "What makes tenants satisfied with their homes?",
		Credit:   "Madsen (1976), from the R package MASS.",
		Spec: []byte(`{"kind":"dbr","formula":"Sat ~ Infl + Type + Cont","columns":{` +
			`"Sat":{"type":"category","levels":["Low","Medium","High"]},` +
			`"Infl":{"type":"category","levels":["Low","Medium","High"]},` +
			`"Cont":{"type":"category","levels":["Low","High"]}},"seed":1}`),
	}, {
		ID: "lalonde", Name: "Job training", Kind: "match",
		Question: "Did a job training programme raise earnings?",
		Credit:   "LaLonde (1986); Dehejia and Wahba (1999), from the R package Matching.",
		Spec: []byte(`{"kind":"match","formula":"treat ~ age + educ + black + hisp + married + nodegr + re74 + re75",` +
			`"treated":"1","outcome":"re78","seed":1}`),
	}, {
		ID: "penguin_groups", table: "penguins", Name: "Penguins without their labels", Kind: "cluster",
		Question: "Do these penguins fall into groups by their measurements alone?",
		Credit:   penguinsCredit,
		Spec:     []byte(`{"kind":"cluster","formula":"~ bill_length_mm + bill_depth_mm + flipper_length_mm + body_mass_g","seed":1}`),
	}, {
		ID: "scores", Name: "A classifier's scores", Kind: "evaluate",
		Question: "Can these predicted probabilities be trusted?",
		Credit:   "The table two_class_example of the R package modeldata.",
		Spec:     []byte(`{"kind":"evaluate","outcome":"truth","positive":"Class1","scores":["Class1"],"seed":1}`),
	}}
}
