package api

import (
	"context"
	"mime"
	"net/http"

	"github.com/foldwise/foldwise/handlers"
)

func (a *api) bundle(w http.ResponseWriter, r *http.Request) error {
	return a.site.SendBundle(w, r, pathID(r))
}

func (a *api) importRun(w http.ResponseWriter, r *http.Request) error {
	file, err := sentFile(r)
	if err != nil {
		return err
	}
	imported, err := a.app.ImportRun(r.Context(), file.Name, file)
	body, err := a.detailed(r.Context(), imported, err)
	if err != nil {
		return err
	}
	return writeJSON(w, created, body)
}

// sentFile gives a form's file, or else the body itself.
func sentFile(r *http.Request) (*handlers.Upload, error) {
	if mediaType(r) == formType {
		return handlers.FilePart(r, "file")
	}
	return handlers.RawBody(r), nil
}

func mediaType(r *http.Request) string {
	name, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // a malformed type counts as none
	return name
}

func (a *api) runTable(w http.ResponseWriter, r *http.Request) error {
	maker, err := a.app.Run(r.Context(), pathID(r))
	if err != nil {
		return err
	}
	made, err := a.app.OutputTable(r.Context(), maker.ID)
	if err != nil {
		return err
	}
	return handlers.SendTable(w, r, maker.Name, made)
}

func (a *api) keepOutput(ctx context.Context, in *byID) (dataset, error) {
	d, err := a.app.KeepOutput(ctx, in.ID)
	return a.profiled(ctx, d, err)
}
