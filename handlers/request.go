package handlers

import (
	"net/http"
	"strconv"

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
