package screens

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

// ValuePrefix goes before a column's name in the what-if form, to keep it apart from the options.
const ValuePrefix = "x."

const (
	// The fields beyond these keep the values of the row that was started from.
	mostWhatIfFields  = 150
	mostContributions = 10
	mostListedLevels  = 300
)

// Predict is the page that answers new rows.
type Predict struct {
	Run     Run
	Info    analysis.ModelInfo
	Options analysis.PredictOptions
	// Record is the what-if row, and Row the number of the real row that it started from, or 0.
	Record map[string]string
	Row    int
	// DataRows is how many real rows there are to start from.
	DataRows int
	// Ranking, if there is one, orders the boxes.
	Ranking []scorecard.Importance
	// Explanation is nil where Problem says why there is none.
	Explanation *analytics.Explanation
	Problem     string
}

// fields gives those that get a box.
func (p Predict) fields() []table.Field {
	weight := make(map[string]int, len(p.Ranking)) // 0 for a column that is not ranked
	for i, importance := range p.Ranking {
		weight[importance.Term] = len(p.Ranking) - i
	}
	fields := slices.SortedStableFunc(slices.Values(p.Info.Fields), func(a, b table.Field) int { return weight[b.Name] - weight[a.Name] })
	return fields[:min(len(fields), mostWhatIfFields)]
}

func (p Predict) crumbs() []views.Link {
	return append(p.Run.crumbs(), views.Link{Label: p.Run.Name, Path: p.Run.path()})
}

func (p Predict) box(i int, field table.Field) views.Field {
	box := views.Field{Name: ValuePrefix + field.Name, ID: "value-" + strconv.Itoa(i), Label: field.Name, Value: p.Record[field.Name]}
	box.Attrs = templ.Attributes{"autocomplete": "off", "placeholder": "Unknown"}
	switch field.Type {
	case table.Number:
		box.Help = "Seen from " + brief(report.Num(field.Min)) + " to " + brief(report.Num(field.Max))
	case table.Date:
		box.Help = "Seen from " + table.FormatDate(math.Floor(field.Min)) + " to " + table.FormatDate(math.Floor(field.Max))
	}
	return box
}

// modelOptions words the models that go by their method's name.
func modelOptions(info analysis.ModelInfo) []views.Option {
	options := plainOptions(info.Models)
	for i, name := range info.Models {
		if label, named := info.ModelLabels[name]; named {
			options[i].Label = label
		} else if learner, err := catalogue.Lookup(name); err == nil {
			label := learner.Label
			if len(info.Classes) == 2 { // as the run's own page calls it
				label = cmp.Or(learner.BinaryLabel, label)
			}
			options[i].Label = label + " (" + name + ")"
		}
	}
	return options
}

// sliderStep gives about a hundred round steps, or whole ones for what looks like a count.
func sliderStep(f table.Field) float64 {
	step := math.Pow(10, math.Floor(math.Log10((f.Max-f.Min)/50)))
	if f.Min == math.Trunc(f.Min) && f.Max == math.Trunc(f.Max) && !strings.Contains(f.Typical, ".") {
		return max(step, 1)
	}
	return step
}

func (p Predict) level() float64 { return cmp.Or(p.Options.Level, 0.9) }

// cell gives one column of the answer.
func (p Predict) cell(name string) *table.Column {
	column, err := p.Explanation.Answer.Column(name)
	if err != nil || column.Missing(0) {
		return nil
	}
	return column
}

func (p Predict) cellText(name string) string {
	switch column := p.cell(name); {
	case column == nil:
		return ""
	case column.Type == table.Number:
		return brief(report.Num(column.Numbers[0]))
	default:
		return column.Label(0)
	}
}

// chance is one class and its probability.
type chance struct {
	class       string
	probability float64
}

func (p Predict) chances() []chance {
	var chances []chance
	for _, column := range p.Explanation.Answer.Columns {
		if class, ok := strings.CutPrefix(column.Name, "prob_"); ok && !column.Missing(0) {
			chances = append(chances, chance{class, column.Numbers[0]})
		}
	}
	return chances
}

// movement words what the contributions add up to.
func (p Predict) movement() string {
	e := p.Explanation
	if class, ok := p.chanceOf(); ok {
		return "The chance of " + class + " is " + report.Percent(float64(e.Typical)) + " for a typical row and " +
			report.Percent(float64(e.Value)) + " for this one. Each value's share of the difference, in percentage points:"
	}
	return "A typical row gets " + brief(e.Typical) + " and this one " + brief(e.Value) + ". Each value's share of the difference:"
}

// push is one contribution, as a bar from the middle of a box 100 wide.
type push struct {
	label, value, effect string
	left, width          float64
}

func (p Predict) pushes() []push {
	var pushes []push
	all := p.Explanation.Contributions
	for i, c := range all {
		if effect := float64(c.Effect); i < mostContributions && effect != 0 && c.Effect.Defined() {
			pushes = append(pushes, p.push(c.Column, cmp.Or(c.Value, "unknown"), effect))
		}
	}
	rest := 0.0
	for _, c := range all[min(len(all), mostContributions):] {
		rest += float64(c.Effect)
	}
	if rest != 0 && report.Num(rest).Defined() {
		pushes = append(pushes, p.push("All the others", "", rest))
	}
	return pushes
}

func (p Predict) push(label, value string, effect float64) push {
	width := min(50, 50*math.Abs(effect/float64(p.Explanation.Contributions[0].Effect)))
	if _, ok := p.chanceOf(); ok {
		effect *= 100
	}
	if effect < 0 {
		return push{label, value, "−" + report.Figure(-effect, 3), 50 - width, width}
	}
	return push{label, value, "+" + report.Figure(effect, 3), 50, width}
}
