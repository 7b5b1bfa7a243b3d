// Package survival answers "How long until it happens?" for rows of which some have not had the
// event yet: Kaplan-Meier curves, and models of the hazard that are compared on shared folds.
package survival

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/codec"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "survival",
		Question:  "How long until it happens?",
		Help:      "See how long customers, patients or machines last, and what goes with lasting longer, when some are still going.",
		NewSpec:   func() analysis.Spec { return new(Spec) },
		NewResult: func() analysis.Result { return new(Result) },
		LoadModel: loadModel,
	}
}

// Spec describes a survival run. The left side of its formula is Surv(time, event), or with
// columns of dates, Surv(start, end) or Surv(start, end, event). Positive is the event's value.
type Spec struct {
	analysis.Common
	Horizons   []float64  `json:"horizons,omitempty" label:"Times to report" doc:"The chance of lasting is given for each, in the time column's unit, or in days for dates. The verdict uses the first. By default round numbers that suit the data."`
	Models     []Method   `json:"models,omitempty" enum:"coxph,coxnet,weibull,boost" labels:"coxph=Cox regression|coxnet=Penalised Cox regression|weibull=Weibull regression|boost=Boosted trees" label:"Models" doc:"The methods to compare. With none ticked, all that suit the table."`
	By         []string   `json:"by,omitempty" column:"any" label:"Draw curves by" doc:"Each of these columns gets a curve for each of its groups, and a number is cut into thirds. By default the predictors that have few values."`
	AsOf       string     `json:"as_of,omitempty" label:"Date of the data" doc:"For dates: the day up to which a row with no end date is known to have lasted, such as 2025-06-30. By default the latest start or end date."`
	Resampling Resampling `json:"resampling,omitzero" label:"Resampling" doc:"How rows are held out to judge the models."`
}

// Resampling is the cross-validation on which the models are compared.
type Resampling struct {
	Method  string `json:"method,omitempty" enum:"cv,repeatedcv,none" default:"cv" label:"Method" doc:"With none, the models are fitted but not judged."`
	Number  *int   `json:"number,omitempty" when:"method!=none" minimum:"2" label:"Folds" doc:"By default 10, or 5 with few events or many rows."`
	Repeats *int   `json:"repeats,omitempty" when:"method=repeatedcv" minimum:"1" label:"Repeats" doc:"How many times the folds are dealt. By default once."`
	Group   string `json:"group,omitempty" when:"method!=none" column:"any" label:"Keep together" doc:"Rows with the same value here stay on one side of every split."`
}

// Method names a model. JSON may give it as "coxph" or, as in a train spec, {"method": "coxph"}.
type Method string

// UnmarshalJSON implements [json.Unmarshaler].
func (m *Method) UnmarshalJSON(data []byte) error { return codec.DecodeMethod(data, (*string)(m)) }
