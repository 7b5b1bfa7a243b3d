package app

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/analytics/fault"
)

// ErrNoPage is the answer to an address that names nothing.
var ErrNoPage = fault.New(fault.NotFound, "There is nothing at this address. Check it for a typing mistake.")

// ID reads a path parameter that is an id.
func ID(r *http.Request, name string) (int64, error) {
	id, err := strconv.ParseInt(chi.URLParam(r, name), 10, 64)
	if err != nil || id < 1 {
		return 0, ErrNoPage
	}
	return id, nil
}

// URL gives the absolute address of one of our paths, which starts with a slash.
func (a *App) URL(r *http.Request, path string) string {
	if base := a.config.BaseURL; base != nil {
		return strings.TrimSuffix(base.String(), "/") + path
	}
	return cmp.Or(r.URL.Scheme, "http") + "://" + r.Host + path
}

// Base is the path under which the application is served, without a final slash.
func (a *App) Base() string {
	if base := a.config.BaseURL; base != nil {
		return strings.TrimSuffix(base.Path, "/")
	}
	return ""
}
