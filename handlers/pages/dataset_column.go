package pages

import (
	"maps"
	"net/http"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views/screens"
)

func (p *Pages) column(r *http.Request) (screens.Dataset, table.ColumnProfile, error) {
	d, err := p.dataset(r, screens.ColumnsTab)
	if err != nil {
		return d, table.ColumnProfile{}, err
	}
	name := r.URL.Query().Get("name")
	for _, column := range d.Profile.Columns {
		if column.Name == name {
			return d, column, nil
		}
	}
	return d, table.ColumnProfile{}, fault.New(fault.NotFound, "The dataset has no column named %q. Choose one from its page.", name)
}

// ColumnShow offers to change a column's type and the order of its levels.
func (p *Pages) ColumnShow(w http.ResponseWriter, r *http.Request) error {
	d, column, err := p.column(r)
	if err != nil {
		return err
	}
	return render(w, r, d.ColumnPage(column, screens.Refusal{}))
}

// ColumnSave makes a new version with that change.
func (p *Pages) ColumnSave(w http.ResponseWriter, r *http.Request) error {
	d, column, err := p.column(r)
	if err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	override := table.Override{Type: table.Type(form.Get("type"))}
	if override.Type == table.Category {
		override.Levels = form["level"]
	}
	if changesNothing(override, column) && db.UserFrom(r.Context()).CanChange(d.OwnerID) {
		return p.redirect(w, r, screens.DatasetPath(d.ID))
	}
	options := d.Showing.Options
	options.Columns = map[string]table.Override{}
	maps.Copy(options.Columns, d.Showing.Options.Columns)
	options.Columns[column.Name] = override

	_, err = p.app.Reread(r.Context(), d.ID, options)
	if refused, ok := refusal(r, err); ok {
		return renderAs(w, r, statusOf(refused), d.ColumnPage(column, refused))
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}

func changesNothing(override table.Override, column table.ColumnProfile) bool {
	sameLabel := func(label string, level table.LevelCount) bool { return label == level.Label }
	return override.Type == column.Type && (len(override.Levels) == 0 || slices.EqualFunc(override.Levels, column.Levels, sameLabel))
}
