package pages

import (
	"bytes"
	"errors"
	"io/fs"
	"net/http"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/docs"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/manual"
)

// ManualContents lists the pages of the manual.
func (p *Pages) ManualContents(w http.ResponseWriter, r *http.Request) error {
	return render(w, r, manual.Contents())
}

// ManualPage shows one of them, or one of their pictures.
func (p *Pages) ManualPage(w http.ResponseWriter, r *http.Request) error {
	name := chi.URLParam(r, "*")
	if picture, err := docs.Files.ReadFile(name); err == nil && strings.HasPrefix(name, "images/") {
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(picture))
		return nil
	}
	page, err := manual.Read(name)
	if errors.Is(err, fs.ErrNotExist) {
		return handlers.ErrNoPage
	} else if err != nil {
		return err
	}
	return render(w, r, page.Document())
}
