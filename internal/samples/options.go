package samples

import (
	"math"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
)

// mostColumns bounds each count of columns, and so the memory of one row.
const mostColumns = 100_000

// Options varies a simulated table. What is nil or empty keeps the value in [Settings].
type Options struct {
	Rows              *int     `json:"rows,omitempty" doc:"By default 500."`
	Seed              *uint64  `json:"seed,omitempty" doc:"By default 1."`
	NoiseColumns      *int     `json:"noise_columns,omitempty" doc:"Independent columns that have nothing to do with the outcome."`
	CorrelatedColumns *int     `json:"correlated_columns,omitempty" doc:"Further such columns, correlated with each other."`
	Correlation       *float64 `json:"correlation,omitempty" doc:"The correlation between those. By default 0."`
	Structure         string   `json:"structure,omitempty" doc:"ar1, the default, or exchangeable."`
	LinearColumns     *int     `json:"linear_columns,omitempty" doc:"In twoClassSim, the columns with a straight-line effect. By default 10."`
	Intercept         *float64 `json:"intercept,omitempty" doc:"In twoClassSim, the log odds to start from. By default -5."`
	Mislabel          *float64 `json:"mislabel,omitempty" doc:"In twoClassSim, the chance that a row's probability is reversed."`
}

// Setting describes one of the [Options], for a form or a flag.
type Setting struct {
	// Name is its name in JSON.
	Name, Label, Help, Default string
	// Choices is set where it is not a number.
	Choices []string
	// TwoClasses marks one that only twoClassSim takes.
	TwoClasses bool
}

const (
	ar1          = "ar1"
	exchangeable = "exchangeable"
)

// Settings lists the options.
func Settings() []Setting {
	return []Setting{
		{Name: "rows", Label: "Rows", Default: "500", Help: "How many rows to draw"},
		{Name: "seed", Label: "Seed", Default: "1", Help: "Another seed gives other rows from the same formula"},
		{Name: "noise_columns", Label: "Noise columns", Default: "0", Help: "Independent columns that have nothing to do with the outcome"},
		{Name: "correlated_columns", Label: "Correlated columns", Default: "0", Help: "Further such columns, correlated with each other"},
		{Name: "correlation", Label: "Correlation", Default: "0", Help: "How closely the correlated columns go together, from -1 to 1"},
		{Name: "structure", Label: "Structure", Default: ar1, Choices: []string{ar1, exchangeable}, Help: "With ar1 that holds for neighbours and then fades; with exchangeable, for every pair"},
		{Name: "linear_columns", Label: "Linear columns", Default: "10", TwoClasses: true, Help: "Columns with a straight-line effect on the log odds"},
		{Name: "intercept", Label: "Intercept", Default: "-5", TwoClasses: true, Help: "The lower it is, the rarer Class1 becomes"},
		{Name: "mislabel", Label: "Mislabel", Default: "0", TwoClasses: true, Help: "The chance, from 0 to 1, that a row's probability is reversed"},
	}
}

// ReadOptions reads what was typed for each of the [Settings], which may be nothing.
func ReadOptions(typed func(setting string) string) (o Options, err error) {
	for _, setting := range Settings() {
		if err := o.set(setting.Name, typed(setting.Name)); err != nil {
			return o, err
		}
	}
	return o, nil
}

func (o *Options) set(name, text string) (err error) {
	if text = strings.TrimSpace(text); text == "" {
		return nil
	}
	whole := map[string]**int{"rows": &o.Rows, "noise_columns": &o.NoiseColumns, "correlated_columns": &o.CorrelatedColumns, "linear_columns": &o.LinearColumns}
	decimal := map[string]**float64{"correlation": &o.Correlation, "intercept": &o.Intercept, "mislabel": &o.Mislabel}
	want := "a whole number, in digits alone"
	switch {
	case whole[name] != nil:
		*whole[name] = new(int)
		**whole[name], err = strconv.Atoi(text)
	case decimal[name] != nil:
		*decimal[name], want = new(float64), "a number, with a point for decimals"
		**decimal[name], err = strconv.ParseFloat(text, 64)
	case name == "seed":
		o.Seed = new(uint64)
		*o.Seed, err = strconv.ParseUint(text, 10, 64)
	default:
		o.Structure = text
	}
	if err != nil {
		return fault.Fieldf(name, "%q is not %s.", text, want)
	}
	return nil
}

// recipe is [Options] with nothing left open.
type recipe struct {
	rows, noise, correlated, linear  int
	seed                             uint64
	correlation, intercept, mislabel float64
	exchangeable                     bool
}

func or[T any](given *T, usual T) T {
	if given == nil {
		return usual
	}
	return *given
}

func (o Options) recipe() recipe {
	return recipe{
		rows: or(o.Rows, 500), seed: or(o.Seed, 1), noise: or(o.NoiseColumns, 0), correlated: or(o.CorrelatedColumns, 0),
		correlation: or(o.Correlation, 0), exchangeable: o.Structure == exchangeable,
		linear: or(o.LinearColumns, 10), intercept: or(o.Intercept, -5), mislabel: or(o.Mislabel, 0),
	}
}

func (o Options) check(twoClasses bool) error {
	r, least := o.recipe(), -1.0
	if r.exchangeable && r.correlated > 2 {
		least /= float64(r.correlated - 1) // below it, no such columns exist
	}
	count := func(n int) bool { return n >= 0 && n <= mostColumns }
	columns := "Give from 0 to " + report.Integer(mostColumns) + " columns."
	const others = "Only twoClassSim has this option. Leave it out."
	for _, rule := range []struct {
		field   string
		holds   bool
		message string
	}{
		{"rows", r.rows > 0, "Ask for at least one row."},
		{"noise_columns", count(r.noise), columns},
		{"correlated_columns", count(r.correlated), columns},
		{"structure", r.exchangeable || o.Structure == "" || o.Structure == ar1, "The structure is either ar1 or exchangeable."},
		{"correlation", r.correlation >= least && r.correlation <= 1, "For these columns, give a correlation from " + strconv.FormatFloat(least, 'g', 3, 64) + " to 1."},
		{"correlation", r.correlation == 0 || r.correlated > 1, "A correlation needs at least two correlated columns. Ask for more of them."},
		{"linear_columns", twoClasses || o.LinearColumns == nil, others},
		{"intercept", twoClasses || o.Intercept == nil, others},
		{"mislabel", twoClasses || o.Mislabel == nil, others},
		{"linear_columns", count(r.linear), columns},
		{"intercept", math.Abs(r.intercept) < math.Inf(1), "Give a finite intercept, such as -5."},
		{"mislabel", r.mislabel >= 0 && r.mislabel <= 1, "Give a chance of mislabelling from 0 to 1."},
	} {
		if !rule.holds {
			return fault.Fieldf(rule.field, "%s", rule.message)
		}
	}
	return nil
}

// String says all that is needed to make the same table again.
func (r recipe) String() string {
	words, usual := []string{report.Count(r.rows, "row"), "seed " + strconv.FormatUint(r.seed, 10)}, Options{}.recipe()
	add := func(unusual bool, phrase string) {
		if unusual {
			words = append(words, phrase)
		}
	}
	add(r.noise > 0, report.Count(r.noise, "noise column"))
	add(r.correlated > 0, report.Integer(r.correlated)+" correlated at "+figure(r.correlation))
	add(r.correlated > 0 && r.exchangeable, exchangeable)
	add(r.linear != usual.linear, report.Count(r.linear, "linear column"))
	add(r.intercept != usual.intercept, "intercept "+figure(r.intercept))
	add(r.mislabel > 0, "mislabel "+figure(r.mislabel))
	return strings.Join(words, ", ")
}
