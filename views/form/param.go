package form

import (
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/views"
)

// A wrapper's learner may itself wrap one, but the form goes no deeper than this.
const deepestLearner = 2

const tunedForYou = "Tuned for you"

// paramGroup makes controls from a description's parameters. With several, a control takes a
// list of values to try.
func paramGroup(params []learn.Param, several bool, depth int) group {
	var g group
	for _, p := range params {
		f := field{key: p.Name, label: p.Label + " (" + p.Name + ")", help: p.Help, fallback: p.Default.String()}
		if p.Tuned && several {
			f.fallback = tunedForYou
		}
		f.control = paramControl(p, several, depth)
		g.fields = append(g.fields, f)
	}
	return g
}

func paramControl(p learn.Param, several bool, depth int) control {
	switch {
	case p.Type == learn.LearnerParam && depth < deepestLearner:
		return innerLearner{depth + 1}
	case p.Type == learn.LearnerParam:
		return rawJSON{}
	case p.Type == learn.BoolParam && several:
		return someOf{choice{words: []string{"true", "false"}}, p.Tuned, true}
	case p.Type == learn.BoolParam:
		return yesNo{}
	case p.Type == learn.ChoiceParam && several:
		return someOf{choice{words: p.Choices}, p.Tuned, false}
	case p.Type == learn.ChoiceParam:
		return choice{words: p.Choices}
	case several:
		return numbers{}
	}
	return number{}
}

// someOf is a parameter with fixed choices: a list to pick from, or tick boxes if it is tuned.
type someOf struct {
	choice
	tuned, boolean bool
}

func (s someOf) read(in *reader, path string) any {
	var list []any
	for _, word := range in.posted[path] {
		if word != "" && s.boolean {
			list = append(list, word == "true")
		} else if word != "" {
			list = append(list, word)
		}
	}
	return some(list)
}

func (s someOf) show(at place, value any) templ.Component {
	list := listOf(value)
	if s.tuned || len(list) > 1 {
		if at.fallback != "" {
			at.help += " With none ticked: " + strings.ToLower(at.fallback) + "."
		}
		return choices(s.choice).show(at, value)
	}
	return s.choice.show(at, append(list, nil)[0])
}

// innerLearner is the learner that another wraps: a method and its parameters, or null.
type innerLearner struct{ depth int }

// noLearner stands for null, which "null", the baseline's name, cannot.
const noLearner = "(none)"

func (l innerLearner) params(method string) group {
	learner, err := catalogue.Lookup(method)
	if err != nil {
		return group{}
	}
	return paramGroup(learner.Params, false, l.depth)
}

func (l innerLearner) read(in *reader, path string) any {
	switch method := in.posted.Get(child(path, "method")); method {
	case "":
		return nil
	case noLearner:
		return null{}
	default:
		nested := object{"method": method}
		put(nested, "params", l.params(method).read(in, child(path, "params")))
		return nested
	}
}

func (l innerLearner) show(at place, value any) templ.Component {
	method := methodOf(value)
	if value == (null{}) {
		method = noLearner
	}
	box := at.frame()
	box.Name, box.Value = child(at.path, "method"), method
	options := append(learnerOptions(catalogue.All()), views.Option{Value: noLearner, Label: "None"})
	inner := at.under(field{key: "params", label: at.label + ": settings", control: l.params(method)})
	return templ.Join(picker(box, "Default", options), inner.render(objectOf(value)["params"]))
}

// methodOf reads a model that is given as an object or as a bare name.
func methodOf(model any) string {
	if name, ok := model.(string); ok {
		return name
	}
	return text(objectOf(model)["method"])
}

func learnerOptions(learners []*learn.Learner) []views.Option {
	options := make([]views.Option, len(learners))
	for i, l := range learners {
		options[i] = views.Option{Value: l.Method, Label: l.Label + " (" + l.Method + ")"}
	}
	return options
}
