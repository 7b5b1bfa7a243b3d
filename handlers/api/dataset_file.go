package api

import (
	"encoding/json"
	"net/http"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
)

func (a *api) addDataset(w http.ResponseWriter, r *http.Request) error {
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	var options table.ReadOptions
	if text := file.Fields.Get("options"); text != "" {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&options); err != nil {
			return fault.Fieldf("options", `The options cannot be read (%v). Give JSON such as {"separator": "semicolon"}.`, err)
		}
	}
	projectID, err := file.Project()
	if err != nil {
		return err
	}
	d, err := a.app.AddDataset(r.Context(), projectID, file.Name, file, options)
	return a.sendCreated(w, r, d, err)
}

func (a *api) addVersion(w http.ResponseWriter, r *http.Request) error {
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	d, err := a.app.ReplaceFile(r.Context(), pathID(r), file.Name, file)
	return a.sendCreated(w, r, d, err)
}

func (a *api) sendCreated(w http.ResponseWriter, r *http.Request, d *db.Dataset, err error) error {
	body, err := a.profiled(r.Context(), d, err)
	if err != nil {
		return err
	}
	return writeJSON(w, created, body)
}

func (a *api) datasetTable(w http.ResponseWriter, r *http.Request) error {
	d, err := a.requestedVersion(r)
	if err != nil {
		return err
	}
	t, err := a.app.Table(r.Context(), d.Version.ID)
	if err != nil {
		return err
	}
	return handlers.SendTable(w, r, d.Name, t)
}

func (a *api) datasetOriginal(w http.ResponseWriter, r *http.Request) error {
	d, err := a.requestedVersion(r)
	if err != nil {
		return err
	}
	return a.site.SendOriginal(w, r, &d.Version)
}

func (a *api) requestedVersion(r *http.Request) (*db.Dataset, error) {
	in := &versionInput{ID: pathID(r)}
	if text := r.URL.Query().Get("version"); text != "" {
		var err error
		if in.Version, err = strconv.ParseInt(text, 10, 64); err != nil {
			return nil, fault.Fieldf("version", "The version must be the id of one of the dataset's versions.")
		}
	}
	return a.datasetAt(r.Context(), in)
}

// pathID gives the id that checkID has passed.
func pathID(r *http.Request) int64 {
	id, _ := handlers.ID(r, "id")
	return id
}
