package form

import (
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
)

func TestASpecSurvivesItsForm(t *testing.T) {
	for _, spec := range []string{
		`{"kind":"train"}`,
		`{"kind":"train","formula":"log(y) ~ (a + w)^2 - a:w - 1","seed":18446744073709551615,"explain":false,"preprocess":[],"prediction_bounds":[0,null]}`,
		`{"kind":"train","formula":"g ~ .","positive":"no","weights":"w","metric":"kappa","holdout":{"column":"id","value":"p"},
			"columns":{"b c":{"type":"category","levels":["5","1"]}},"resampling":{"method":"adaptive_cv","adaptive":{"min":3}},
			"preprocess":["center",{"step":"pca","components":2}],"models":[
			{"method":"gbm","name":"slow","params":{"shrinkage":0.01},"grid":{"n.trees":[10,20]},"preprocess":["zv"]},
			{"method":"kknn","grid":{"kernel":["gaussian","rectangular"]}},
			{"method":"less","params":{"global":null,"local":{"method":"rpart","params":{"cp":0.1}}}}]}`,
		`{"kind":"ensemble","formula":"y ~ .","learners":["rf","bart"],"grids":{"rf":{"ntree":[50]}},"stack":false}`,
		`{"kind":"select","formula":"y ~ .","model":{"method":"knn","params":{"k":3}},"search":{"method":"genetic","sizes":[1,2],"mutation":0}}`,
		`{"kind":"hbglm","formula":"y ~ a | 0 | g","fixed":"~ w","constraints":[{"term":"a","lower":0},{"term":"w","group":"no","upper":-1.5}],
			"initial":{"alpha[w.x]":0.5},"sampler":{"warmup":0}}`,
		`{"kind":"hbglm","formula":"y ~ a + (1 + a | g)"}`,
		`{"kind":"dbr","formula":"g ~ a"}`,
		`{"kind":"dbr","formula":"g ~ a","scale":{"levels":["yes","maybe","no"]},"context":{"a":"2"},"estimate_left_buffer":true}`,
		`{"kind":"match","formula":"w ~ a","outcome":"g","positive":"no","matching":{"caliper":0,"replace":true,"exact":["id"]},"quantile":false}`,
		`{"kind":"evaluate","outcome":"g","scores":["a","b c"],"threshold":0}`,
		`{"kind":"prepare","formula":"g ~ .","preprocess":["dummy"],"columns_kept":["id"],"partition":{},"folds":{"number":5}}`,
	} {
		d := after(t, draftOf(t, spec), func(url.Values) {})
		wantSpec(t, d, spec)
		if _, err := analytics.ParseSpec(d.JSON()); err != nil {
			t.Errorf("%s: %v", d.JSON(), err)
		}
	}
}

// This is what keeps the forms from falling behind the specs.
func TestEveryOptionHasAControlOfItsOwnAndALineOfHelp(t *testing.T) {
	var walk func(path string, g group)
	walk = func(path string, g group) {
		for _, f := range g.fields {
			if _, raw := f.control.(rawJSON); raw || f.help == "" {
				t.Errorf("%s is typed as JSON, or has no doc tag", child(path, f.key))
			}
			switch c := f.control.(type) {
			case group:
				walk(child(path, f.key), c)
			case optional:
				walk(child(path, f.key), c.group)
			case groups:
				walk(child(path, f.key), c.each)
			case models:
				walk(child(path, f.key), c.each.others)
			}
		}
	}
	for _, kind := range analytics.Kinds() {
		walk(kind.Name, groupFor(reflect.TypeOf(kind.NewSpec()).Elem()))
		d := New(kind, someData(t), "y")
		for _, path := range slices.Concat(d.layout.Beside, d.layout.Below, d.layout.Required, d.layout.AnyOf) {
			if _, ok := d.root.find(path); !ok {
				t.Errorf("the layout of %s names %s, which its spec lacks", kind.Name, path)
			}
		}
	}
}

func TestThePickerOffersOnlyLearnersThatFit(t *testing.T) {
	for formula, task := range map[string]learn.Task{"y ~ .": learn.Regression, "g ~ .": learn.Binary} {
		page := draw(t, draftOf(t, `{"kind":"train","formula":"`+formula+`"}`))
		for _, learner := range catalogue.All() {
			if offered := strings.Contains(page, `</strong> <span class="muted small">(`+learner.Method+`)`); offered != learner.Handles(task) {
				t.Errorf("%s: %s offered = %v", formula, learner.Method, offered)
			}
		}
	}
}

func TestAMatchOffersTheEventsOfItsOutcome(t *testing.T) {
	for spec, want := range map[string]bool{
		`{"kind":"match","formula":"g ~ a","outcome":"y"}`: false,
		`{"kind":"match","formula":"w ~ a","outcome":"g"}`: true,
	} {
		if got := untouched(t, draftOf(t, spec)).Has("positive"); got != want {
			t.Errorf("%s: the event is offered = %v", spec, got)
		}
	}
}

func TestFieldsShowOnlyWhereTheyApply(t *testing.T) {
	for _, c := range []struct {
		fields, path string
		want         bool
	}{
		{`"search":{"method":"genetic"}`, "search.take", true},
		{`"search":{"method":"filter"}`, "search.take", false},
		{`"search":{"method":"filter","take":2}`, "search.take", true}, // so that it can be cleared
		{`"search":{"take":2}`, "search.selection", false},
		{`"resampling":{"method":"boot"}`, "resampling.copies_together", true},
		{`"resampling":{"method":"timeslice"}`, "resampling.copies_together", false},
		{`"resampling":{"group":"g"}`, "resampling.copies_together", false},
	} {
		page := draw(t, draftOf(t, `{"kind":"select","formula":"y ~ .",`+c.fields+`}`))
		if got := strings.Contains(page, `name="`+c.path+`"`); got != c.want {
			t.Errorf("with %s, %s is offered = %v", c.fields, c.path, got)
		}
	}
}

func TestListsEditTheFormula(t *testing.T) {
	tick := func(role, term string) func(url.Values) { return func(v url.Values) { v.Add(role, term) } }
	untick := func(role, term string) func(url.Values) {
		return func(v url.Values) { v[role] = without(v[role], term) }
	}
	set := func(name, value string) func(url.Values) { return func(v url.Values) { v.Set(name, value) } }
	for _, c := range []struct {
		kind, before string
		change       func(url.Values)
		want         string
	}{
		{"train", "", set(outcomeRole, "`b c`"), "`b c` ~ ."},
		{"train", "y ~ .", untick("role.predictors", "`b c`"), "y ~ . - `b c`"},
		{"train", "y ~ . - `a`", tick("role.predictors", "a"), "y ~ ."},
		{"train", "y ~ .", tick("role.predictors", "id"), "y ~ . + id"},
		{"train", "y ~ .", set("weights", "w"), "y ~ ."},
		{"train", "y ~ a", untick("role.predictors", "a"), "y ~ 1"},
		{"train", "y ~ I(a - w) + a:g - 1", tick("role.predictors", "w"), "y ~ I(a - w) + a:g + w - 1"},
		{"train", "y ~ a + w", set(outcomeRole, "a"), "a ~ w"},
		{"train", "y ~ a", set("formula", "g~poly(a,2)"), "g~poly(a,2)"},
		{"survival", "", set(outcomeRole, "`b c`"), "Surv(`b c`, ) ~ ."},
		{"survival", "Surv(`b c`, ) ~ a + g", set(secondRole, "g"), "Surv(`b c`, g) ~ a"},
		{"survival", "Surv(y, w == 2) ~ .", set(outcomeRole, "a"), "Surv(a, w == 2) ~ ."},
		{"hbglm", "y ~ g + a | 1 |", set(groupRole, "g"), "y ~ a | 1 | g"},
		{"hbglm", "y ~ a | 1 | g", tick("role.upper", noPooling), "y ~ a | 0 | g"},
		{"hbglm", "y ~ 1 | a | g", tick("role.upper", noPooling), "y ~ 1 | 0 | g"},
		{"hbglm", "y ~ 1 | 0 | g", tick("role.upper", "a"), "y ~ 1 | a | g"},
		{"hbglm", "y ~ a | 1 | g", set(groupingRole(1), "a"), "y ~ 1 | 1 | g + a"},
		{"hbglm", "y ~ 1 | 1 | g + a", set(groupRole, ""), "y ~ 1 | 1 | a"},
		{"hbglm", "y ~ a + w | 1 | g", tick("role.fixed", "a"), "y ~ w | 1 | g"},
		{"hbglm", "y ~ a + (1 | g)", set(outcomeRole, "w"), "w ~ a + (1 | g)"},
	} {
		d := after(t, draftOf(t, marshal(object{"kind": c.kind, "formula": c.before})), c.change)
		if got := text(d.spec["formula"]); got != c.want {
			t.Errorf("%q became %q, want %q", c.before, got, c.want)
		}
	}
}

func TestEditsMadeBeforeThePageCatchesUpAllCount(t *testing.T) {
	d := draftOf(t, `{"kind":"train","formula":"y ~ .","models":[{"method":"lm"},{"method":"rf"},{"method":"knn"}]}`)
	d = after(t, d, func(v url.Values) {
		v["edit"] = []string{removing("models", 0), removing("models", 1), appending("models", object{"method": "gbm"}), setting("formula", "y ~ a"), "not JSON"}
	})
	wantSpec(t, d, `{"kind":"train","formula":"y ~ a","models":[{"method":"knn"},{"method":"gbm"}]}`)
}

func TestARemedyMayAskAnotherQuestion(t *testing.T) {
	d := draftOf(t, `{"kind":"train","formula":"y ~ .","seed":3,"metric":"mae","columns":{"a":{"type":"category"}}}`)
	d.ApplyPatch([]byte(`{"kind":"dbr","formula":"w ~ a"}`))
	wantSpec(t, d, `{"kind":"dbr","formula":"w ~ a","seed":3,"columns":{"a":{"type":"category"}}}`)
}

func TestAnErrorSitsBesideItsField(t *testing.T) {
	d := draftOf(t, `{"kind":"train","formula":"y ~ .","models":[{"method":"knn","grid":{"k":[0,1]}}]}`)
	d.AddError(fault.Fieldf("models[0].grid.k", "Too few."))
	d.AddError(fault.Fieldf("resampling.p", "Too much."))
	page := draw(t, d)
	for _, want := range []string{
		`id="field-models[0].params.k-help"><p class="error">Too few.`,
		`id="field-resampling.p-help"><p class="error">Too much.`,
		`<details id="advanced" class="card disclosure" open>`,
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the form lacks %s", want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("train", "formula=y~.&role.outcome=a&models[0].method=less&models[0].params.local.method=bag&seed=x", `{"path":"models[0].x.y","append":1}`)
	f.Add("hbglm", "formula=|`&role.upper.shown=[]&role.upper=0&constraints[0]=&initial=a", `{"path":"formula","remove":0}`)
	f.Add("dbr", "formula=g~a&columns=g&columns.g.levels=no", `{"patch":{"scale":[1],"columns":3}}`)
	f.Fuzz(func(t *testing.T, kind, query, edit string) {
		posted, _ := url.ParseQuery(query)
		posted.Add("edit", edit)
		for _, k := range analytics.Kinds() {
			if k.Name != kind {
				continue
			}
			d := Read(k, someData(t), posted)
			draw(t, d)
			if tree, err := parse(d.JSON()); err != nil || objectOf(tree)["kind"] != kind {
				t.Errorf("the spec is %s (%v)", d.JSON(), err)
			}
		}
	})
}
