package pages

import (
	"net/http"
	"net/url"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views/screens"
)

// DatasetReading shows how the file was read, and its versions.
func (p *Pages) DatasetReading(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.ReadingTab)
	if err != nil {
		return err
	}
	return p.reading(w, r, d, screens.Refusal{})
}

func (p *Pages) reading(w http.ResponseWriter, r *http.Request, d screens.Dataset, refused screens.Refusal) error {
	versions, err := p.app.Versions(r.Context(), d.ID)
	if err != nil {
		return err
	}
	return renderAs(w, r, statusOf(refused), d.Page(d.Reading(versions, refused)))
}

// DatasetReread reads the file again, in another way, into a new version.
func (p *Pages) DatasetReread(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.ReadingTab)
	if err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	options, err := readOptions(form, d)
	if err == nil {
		_, err = p.app.Reread(r.Context(), d.ID, options)
	}
	if refused, ok := refusal(r, err); ok {
		return p.reading(w, r, d, refused)
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}

func readOptions(form url.Values, d screens.Dataset) (table.ReadOptions, error) {
	options := table.ReadOptions{
		Separator: form.Get("separator"), Encoding: form.Get("encoding"), Sheet: form.Get("sheet"),
		Decimal: form.Get("decimal"), DateOrder: form.Get("date_order"), KeepFooter: form.Has("keep_footer"),
	}
	// Another sheet has other columns.
	if sameSheet := options.Sheet == "" || options.Sheet == d.Profile.Format.Sheet; sameSheet && !form.Has("forget") {
		options.Columns = d.Showing.Options.Columns
	}
	if typed := form.Get("header_row"); typed != "" {
		row, err := strconv.Atoi(typed)
		if err != nil || row < 0 {
			return options, fault.Fieldf("header_row", "Give the row as a whole number, or 0 if the file has no column names.")
		}
		if options.HeaderRow = row; row == 0 {
			options.HeaderRow = -1
		}
	}
	return options, nil
}
