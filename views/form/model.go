package form

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/train"
	"github.com/foldwise/foldwise/views"
)

// model is a method and its settings. Each parameter has one control: a single value goes to
// the spec's params, and several to its grid.
type model struct{ others group }

func modelFor(t reflect.Type) model { return model{groupFor(t).without("method", "params", "grid")} }

// describe gives a method's description, or a bare one for a method that does not exist.
func describe(method string) learn.Description {
	if learner, err := catalogue.Lookup(method); err == nil {
		return learner.Description
	}
	return learn.Description{Method: method, Label: method}
}

func (m model) read(in *reader, path string) any {
	method := in.posted.Get(child(path, "method"))
	if method == "" {
		return nil
	}
	params, grid := object{}, object{}
	for name, value := range objectOf(paramGroup(describe(method).Params, true, 0).read(in, child(path, "params"))) {
		if values := listOf(value); len(values) == 1 {
			params[name] = values[0]
		} else {
			grid[name] = values
		}
	}
	fields := object{"method": method}
	maps.Copy(fields, objectOf(m.others.read(in, path)))
	put(fields, "params", some(params))
	put(fields, "grid", some(grid))
	return fields
}

func (m model) show(at place, value any) templ.Component { return oneModel(at, m, value) }

// settingsOf joins a model's params and grid.
func settingsOf(model any) object {
	settings := object{}
	for _, key := range []string{"params", "grid"} {
		maps.Copy(settings, objectOf(objectOf(model)[key]))
	}
	return settings
}

// settingWords sums up what was set, for a model whose controls are folded away.
func settingWords(settings object) string {
	var words []string
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		words = append(words, name+" = "+strings.Join(texts(settings[name]), ", "))
	}
	return strings.Join(words, "; ")
}

// models is the list of models to compare.
type models struct{ each model }

func (m models) read(in *reader, path string) any {
	var list []any
	for i := 0; in.posted.Get(child(item(path, i), "method")) != ""; i++ {
		list = append(list, m.each.read(in, item(path, i)))
	}
	return some(list)
}

func (m models) show(at place, value any) templ.Component {
	if list := listOf(value); len(list) > 0 {
		return modelList(at, m.each, list)
	}
	defaults := modelsOf(train.DefaultMethods(at.draft.task()))
	return templ.Join(views.Hidden(at.path+shownSuffix, text(defaults)), modelList(at, m.each, defaults))
}

func modelsOf(methods []string) []any {
	list := make([]any, len(methods))
	for i, method := range methods {
		list[i] = object{"method": method}
	}
	return list
}

// preset is a ready list of models. The default's is nil.
type preset struct {
	name, help string
	models     any
}

func (d *Draft) presets() []preset {
	presets := []preset{{name: "Default", help: "A little of everything, fitted to the size of the table."}}
	for _, p := range train.Presets(d.task()) {
		presets = append(presets, preset{p.Name, p.Help, modelsOf(p.Methods)})
	}
	return presets
}

// family is learners that the picker shows together.
type family struct {
	name     string
	learners []*learn.Learner
}

// suitable lists the learners that take the draft's outcome.
func (d *Draft) suitable() []*learn.Learner {
	task := d.task()
	return slices.DeleteFunc(slices.Clone(catalogue.All()), func(l *learn.Learner) bool { return !l.Handles(task) })
}

func (d *Draft) families() []family {
	var families []family
	for _, learner := range d.suitable() {
		i := slices.IndexFunc(families, func(f family) bool { return f.name == learner.Family })
		if i < 0 {
			i, families = len(families), append(families, family{name: learner.Family})
		}
		families[i].learners = append(families[i].learners, learner)
	}
	return families
}

// newModel gives a model to add to a list, named apart from any others of its method.
func newModel(list []any, method string) object {
	added := object{"method": method}
	taken := func(name string) bool {
		return slices.ContainsFunc(list, func(other any) bool {
			return cmp.Or(text(objectOf(other)["name"]), methodOf(other)) == name
		})
	}
	for n, name := 2, method; taken(name); n++ {
		name = method + " " + strconv.Itoa(n)
		added["name"] = name
	}
	return added
}
