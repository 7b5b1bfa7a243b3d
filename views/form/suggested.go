package form

import (
	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

// suggested fills an empty control with what the analysis would choose, so that it can be seen
// and changed. While it is left alone, the spec says nothing.
type suggested struct {
	control
	suggest func(*Draft) any
}

func (s suggested) read(in *reader, path string) any {
	if value := s.control.read(in, path); text(value) != in.posted.Get(path+shownSuffix) {
		return value
	}
	return nil
}

func (s suggested) show(at place, value any) templ.Component {
	if value != nil {
		return s.control.show(at, value)
	}
	suggestion := s.suggest(at.draft)
	return templ.Join(views.Hidden(at.path+shownSuffix, text(suggestion)), s.control.show(at, suggestion))
}

// worded reports whether the outcome is labels, such as "Agree".
func (d *Draft) worded() bool {
	outcome := d.outcome()
	return outcome != nil && outcome.Type == table.Category && d.typeOf(*outcome) == table.Category
}

// proposedScale puts worded answers in order. A scale of numbers is for the check to infer.
func (d *Draft) proposedScale() any {
	if !d.worded() {
		return nil
	}
	outcome := d.outcome()
	levels := texts(objectOf(objectOf(d.spec["columns"])[outcome.Name])["levels"])
	if len(levels) == 0 {
		levels = levelsOf(outcome)
	}
	proposed, _, err := dbr.ProposeScale(&table.Column{Name: outcome.Name, Type: table.Category, Levels: levels})
	if err != nil {
		return nil // the check reports it
	}
	tree, _ := parse([]byte(marshal(proposed)))
	return tree
}
