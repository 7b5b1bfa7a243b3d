// Package account is the pages through which people sign in, join, and manage their accounts.
//
// It is the application's wiring, not an API: its names may change in any release.
package account

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/account"
)

// Handlers has a method for each route. It has the store itself, since much of its work comes
// before anyone is signed in.
type Handlers struct {
	app      *app.App
	site     *handlers.Site
	store    *db.Store
	attempts *attempts
	provider *provider // nil without OpenID Connect
}

// New makes the handlers.
func New(site *handlers.Site, store *db.Store, oidc OIDC) *Handlers {
	h := &Handlers{app: site.App, site: site, store: store, attempts: newAttempts()}
	if oidc.Issuer != "" {
		h.provider = newProvider(oidc)
	}
	return h
}

// again shows a form once more, with the error beside its field. An error that has no field is
// returned, to get a page of its own.
func again(w http.ResponseWriter, r *http.Request, err error, page func(account.Mistake) templ.Component) error {
	problem := handlers.Describe(err)
	if problem.Field == "" {
		return err
	}
	return handlers.Render(w, r, problem.Status, page(account.Mistake{Field: problem.Field, Message: problem.Message}))
}

func (h *Handlers) redirect(w http.ResponseWriter, path string) error {
	// http.Redirect would clean the path, and could make another site's address of it.
	w.Header().Set("Location", h.site.Base()+path)
	w.WriteHeader(http.StatusSeeOther)
	return nil
}

// ownPath gives next if it is a path on this site, and else the start. Browsers read a backslash
// as a slash.
func ownPath(next string) string {
	if _, err := url.Parse(next); err != nil || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) {
		return "/"
	}
	return next
}

// readForm reads a short form. Strangers can send these, so it takes no files.
func readForm(w http.ResponseWriter, r *http.Request) (url.Values, error) {
	r.Body = http.MaxBytesReader(w, r.Body, 64<<10)
	if r.ParseForm() != nil {
		return nil, fault.Invalidf("The form cannot be read. Go back and send it again.")
	}
	return r.PostForm, nil
}

// onID acts on the thing in the path, and returns to a page.
func (h *Handlers) onID(w http.ResponseWriter, r *http.Request, act func(context.Context, int64) error, back string) error {
	id, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	if err := act(r.Context(), id); err != nil {
		return err
	}
	return h.redirect(w, back)
}
