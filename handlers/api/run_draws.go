package api

import "net/http"

func (a *api) draws(w http.ResponseWriter, r *http.Request) error {
	return a.app.SendDraws(w, r, pathID(r))
}
