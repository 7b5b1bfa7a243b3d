package api

import "net/http"

func (a *api) draws(w http.ResponseWriter, r *http.Request) error {
	return a.site.SendDraws(w, r, pathID(r))
}
