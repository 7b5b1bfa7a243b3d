package pages

import (
	"errors"
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/screens"
)

// afterUpload goes to the new dataset or, if no table could be found in the file, to where that can be corrected.
func (p *Pages) afterUpload(w http.ResponseWriter, r *http.Request, d *db.Dataset, err error) error {
	if unread, ok := errors.AsType[*app.UnreadError](err); ok {
		return p.redirect(w, r, screens.UploadPath(unread.Token))
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}

// UploadShow shows a file in which no table was found, with the controls over how it is read.
func (p *Pages) UploadShow(w http.ResponseWriter, r *http.Request) error {
	held, err := p.app.Unread(r.Context(), chi.URLParam(r, "token"))
	if err != nil {
		return err
	}
	return p.unread(w, r, held, held.Options, screens.Refusal{Message: held.Problem}, http.StatusOK)
}

// UploadRead reads that file in another way, into a dataset.
func (p *Pages) UploadRead(w http.ResponseWriter, r *http.Request) error {
	held, err := p.app.Unread(r.Context(), chi.URLParam(r, "token"))
	if err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	var d *db.Dataset
	options, err := handlers.ReadOptions(form)
	if err == nil {
		d, err = p.app.AddHeld(r.Context(), held, options)
	}
	if refused, ok := refusal(r, err); ok {
		return p.unread(w, r, held, options, refused, statusOf(refused))
	}
	return p.afterUpload(w, r, d, err)
}

func (p *Pages) unread(w http.ResponseWriter, r *http.Request, held *app.HeldFile, options table.ReadOptions, refused screens.Refusal, status int) error {
	preview, err := p.app.PreviewHeld(r.Context(), held, options)
	if err != nil {
		return err
	}
	return renderAs(w, r, status, screens.Unread(held.Name, held.Token, screens.ReadingForm{Chosen: options, Found: preview.Format, Lines: preview.Lines, Refusal: refused}))
}
