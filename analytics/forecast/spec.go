// Package forecast answers "What comes next?" for one series or many. It combines several methods,
// and weighs and scores them by forecasts made from earlier points in the history.
package forecast

import (
	"encoding/json"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "forecast",
		Question:  "What comes next?",
		Help:      "Carry a series such as daily sales into the future, with its seasons and a range that has been checked on the past.",
		NewSpec:   func() analysis.Spec { return new(Spec) },
		NewResult: func() analysis.Result { return new(Result) },
	}
}

// Spec describes a forecast run. The formula y ~ 1 uses the series alone. Any other term is known in
// advance, and its future values come as rows with a blank outcome.
type Spec struct {
	analysis.Common
	Time     string   `json:"time,omitempty" column:"any" label:"Column of dates" doc:"When each value was observed. Years, or periods that are numbered, will do."`
	Horizon  int      `json:"horizon,omitempty" minimum:"1" maximum:"1000" label:"Periods to forecast" doc:"By default as many as have a blank outcome at the end, or else four weeks of days, a year of months and so on."`
	By       Columns  `json:"by,omitempty" column:"category" label:"A separate series for each" doc:"Columns such as store or product. Leave all unticked if the table is one series."`
	Holidays string   `json:"holidays,omitempty" enum:"AR,AU,AT,BE,BJ,BR,BG,CA,HR,CY,CZ,DK,EE,FI,FR,DE,GR,HU,IS,IE,IT,JP,KE,LV,LT,LU,MW,MT,MX,NL,NC,NZ,NO,PL,PT,RO,RU,RS,SK,SI,ZA,ES,SE,CH,TH,UA,GB,US" labels:"AR=Argentina|AU=Australia (New South Wales)|AT=Austria|BE=Belgium|BJ=Benin|BR=Brazil|BG=Bulgaria|CA=Canada|HR=Croatia|CY=Cyprus|CZ=Czechia|DK=Denmark|EE=Estonia|FI=Finland|FR=France|DE=Germany|GR=Greece|HU=Hungary|IS=Iceland|IE=Ireland|IT=Italy|JP=Japan|KE=Kenya|LV=Latvia|LT=Lithuania|LU=Luxembourg|MW=Malawi|MT=Malta|MX=Mexico|NL=Netherlands|NC=New Caledonia|NZ=New Zealand|NO=Norway|PL=Poland|PT=Portugal|RO=Romania|RU=Russia|RS=Serbia|SK=Slovakia|SI=Slovenia|ZA=South Africa|ES=Spain|SE=Sweden|CH=Switzerland|TH=Thailand|UA=Ukraine|GB=United Kingdom|US=United States" label:"Public holidays of" doc:"Learns what the country's holidays do to the series. By default none are used."`
	Spacing  string   `json:"spacing,omitempty" enum:"hour,day,week,month,quarter,year" labels:"hour=Hours|day=Days|week=Weeks|month=Months|quarter=Quarters|year=Years" label:"Period" doc:"By default that of the dates. A longer one gathers the rows, such as days into months."`
	Season   int      `json:"season,omitempty" minimum:"1" maximum:"1000" label:"Length of the season" doc:"In periods, or 1 for none. By default that of the calendar, such as 7 for days and 12 for months."`
	Repeated string   `json:"repeated,omitempty" enum:"sum,mean" labels:"sum=Add them up|mean=Average them" default:"sum" label:"Rows in the same period" doc:"Add up amounts such as sales. Average levels such as prices or temperatures."`
	Missing  string   `json:"missing,omitempty" enum:"interpolate,zero" labels:"interpolate=Estimate them|zero=Count them as zero" label:"Periods with no row" doc:"By default they are zero where the table looks like a list of sales, and are otherwise estimated."`
	Models   []Method `json:"models,omitempty" enum:"ets,arima,theta,decomposition,boost,intermittent" labels:"ets=Exponential smoothing|arima=ARIMA|theta=Theta method|decomposition=Seasonal decomposition|boost=Boosted trees|intermittent=Intermittent demand" label:"Methods to combine" doc:"With none ticked, all that suit the table."`
}

// Columns is the names of some columns. JSON may give a single name without the brackets.
type Columns []string

// UnmarshalJSON implements [json.Unmarshaler].
func (c *Columns) UnmarshalJSON(data []byte) error {
	if data[0] != '"' {
		return json.Unmarshal(data, (*[]string)(c))
	}
	*c = Columns{""}
	return json.Unmarshal(data, &(*c)[0])
}

// Method names a method. JSON may give it as "ets" or, as in a train spec, {"method": "ets"}.
type Method string

// UnmarshalJSON implements [json.Unmarshaler].
func (m *Method) UnmarshalJSON(data []byte) error { return codec.DecodeMethod(data, (*string)(m)) }

const (
	mostHorizon = 1000
	byMean      = "mean"
	asZero      = "zero"
	byEstimate  = "interpolate"
)

func (s *Spec) validate() error {
	switch {
	case s.Weights != "":
		return fault.Fieldf("weights", "A forecast takes no case weights. Leave them out.")
	case s.Positive != "":
		return fault.Fieldf("positive", "A forecast is of a number, so it has no event class. Leave it out.")
	case s.Time == "":
		return fault.Fieldf("time", `Name the column of dates, as in "time": "date".`)
	case s.Horizon < 0 || s.Horizon > mostHorizon:
		return fault.Fieldf("horizon", "Forecast from 1 to %d periods. To look further ahead, choose a longer period.", mostHorizon)
	case s.Season < 0 || s.Season > mostHorizon:
		return fault.Fieldf("season", "The length of the season must be from 1 to %d periods.", mostHorizon)
	case s.Repeated != "" && s.Repeated != "sum" && s.Repeated != byMean:
		return fault.Fieldf("repeated", "Rows in the same period can be joined by sum or mean, not by %q.", s.Repeated)
	case s.Missing != "" && s.Missing != asZero && s.Missing != byEstimate:
		return fault.Fieldf("missing", "Periods with no row can be filled by interpolate or zero, not by %q.", s.Missing)
	}
	return nil
}

// Form implements [analysis.FormDescriber].
func (*Spec) Form() analysis.Form {
	return analysis.Form{
		Outcome:        "Column to forecast",
		Predictors:     "Columns that are known in advance",
		PredictorsHelp: "Optional, such as a price or a promotion. Their future values must be in the table, in rows where the column to forecast is blank.",
		StartEmpty:     true,
		Beside:         []string{"time", "horizon", "holidays", "by"},
		Required:       []string{"time"},
		Unused:         []string{"weights", "positive"},
	}
}

// Abilities implements [analysis.AbilityDescriber].
func (*Spec) Abilities() analysis.Abilities { return analysis.Abilities{Table: "The forecasts"} }

// Title implements [analysis.Titled].
func (s *Spec) Title() string {
	left, _, _ := strings.Cut(s.Formula, "~")
	return "Forecast of " + analysis.InTitle(strings.TrimSpace(strings.ReplaceAll(left, "`", "")))
}
