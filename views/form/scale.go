package form

import (
	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

// scale is the possible answers to a rating. Worded answers are shown in the order that the
// analysis would give them, and while that is left alone the spec says nothing.
type scale struct{ group }

func (s scale) read(in *reader, path string) any {
	if value := s.group.read(in, path); text(value) != in.posted.Get(path+shownSuffix) {
		return value
	}
	return nil
}

func (s scale) show(at place, value any) templ.Component {
	if at.draft.parts()[0] == "" {
		return templ.NopComponent
	}
	if value != nil {
		return s.group.show(at, value)
	}
	proposed := at.draft.proposedScale()
	return templ.Join(views.Hidden(at.path+shownSuffix, text(proposed)), s.group.show(at, proposed))
}

func (d *Draft) worded() bool {
	outcome := d.outcome()
	return outcome != nil && outcome.Type == table.Category && d.typeOf(*outcome) == table.Category
}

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
