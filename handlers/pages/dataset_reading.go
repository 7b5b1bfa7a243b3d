package pages

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/handlers"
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
	// The page must open even if the file is lost, since it is where a newer one is sent.
	preview, _ := p.app.PreviewOriginal(r.Context(), &d.Showing, d.Profile.Format)
	form := screens.ReadingForm{Chosen: d.Showing.Options, Found: d.Profile.Format, Lines: preview.Lines, Refusal: refused}
	form.ShortYears = slices.ContainsFunc(d.Profile.Notes, func(n report.Note) bool { return n.Code == "short_years" })
	return renderAs(w, r, statusOf(refused), d.Page(d.Reading(form, versions)))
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
		_, err = p.app.RereadKeepingTypes(r.Context(), d.ID, options)
	}
	if refused, ok := refusal(r, err); ok {
		return p.reading(w, r, d, refused)
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}

func readOptions(form url.Values, d screens.Dataset) (table.ReadOptions, error) {
	options, err := handlers.ReadOptions(form)
	// Another sheet has other columns and rows.
	if sameSheet := options.Sheet == "" || options.Sheet == d.Profile.Format.Sheet; sameSheet && !form.Has("forget") {
		was := d.Showing.Options
		options.Columns = was.Columns
		options.KeepRows, options.SkipRows = was.KeepRows, was.SkipRows
	}
	return options, err
}
