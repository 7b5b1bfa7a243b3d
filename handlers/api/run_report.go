package api

import (
	"net/http"

	"github.com/foldwise/foldwise/views/results/brief"
)

var reportShape = shape{query: []string{"format", "sections", "appendix", "full"}, out: content{"text/html": binary, brief.WordType: binary}}

func (a *api) report(w http.ResponseWriter, r *http.Request) error {
	return a.site.SendReport(w, r, pathID(r))
}
