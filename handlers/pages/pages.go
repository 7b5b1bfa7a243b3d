// Package pages answers the browser: each action reads its request, calls the application, and
// draws a page or redirects to one.
//
// It is the application's wiring, not an API: its names may change in any release.
package pages

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/screens"
)

// Pages is the actions of the pages.
type Pages struct {
	app  *app.App
	site *handlers.Site
}

// New makes them.
func New(site *handlers.Site) *Pages { return &Pages{app: site.App, site: site} }

func render(w http.ResponseWriter, r *http.Request, page templ.Component) error {
	return renderAs(w, r, http.StatusOK, page)
}

func renderAs(w http.ResponseWriter, r *http.Request, status int, page templ.Component) error {
	return handlers.Render(w, r, status, page)
}

// onID acts on the thing that the address names, and goes to a page.
func (p *Pages) onID(w http.ResponseWriter, r *http.Request, act func(context.Context, int64) error, next string) error {
	itemID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	if err := act(r.Context(), itemID); err != nil {
		return err
	}
	return p.redirect(w, r, next)
}

func (p *Pages) redirect(w http.ResponseWriter, r *http.Request, path string) error {
	http.Redirect(w, r, p.site.Base()+path, http.StatusSeeOther)
	return nil
}

// historyView gives the view of History that a form was posted from, if it was.
func historyView(r *http.Request) (*url.URL, bool) {
	path, query, _ := strings.Cut(r.PostFormValue("back"), "?")
	values, _ := url.ParseQuery(query) // what does not parse is left out
	return here("/runs", values), path == "/runs"
}

// posted reads a form. One that was cut off must not pass for one left empty.
func posted(r *http.Request) (url.Values, error) {
	if err := r.ParseForm(); err != nil {
		return nil, fault.Invalidf("The form was too large or was cut off, and nothing was saved. Send a large table as a file, or try again.")
	}
	return r.PostForm, nil
}

// refusal tells a mistake in what was typed, which the form shows, from any other error.
func refusal(r *http.Request, err error) (screens.Refusal, bool) {
	problem, ok := fault.As(err)
	if !ok || (problem.Code != fault.Invalid && problem.Code != fault.TooLarge) {
		return screens.Refusal{}, false
	}
	return screens.Refusal{Typed: r.PostForm, Field: problem.Field, Message: problem.Message}, true
}

func statusOf(refusals ...screens.Refusal) int {
	for _, refused := range refusals {
		if refused.Message != "" {
			return http.StatusUnprocessableEntity
		}
	}
	return http.StatusOK
}

// id reads an optional id or count. Anything else is 0, which means none.
func id(values url.Values, name string) int64 {
	n, _ := strconv.ParseInt(values.Get(name), 10, 64)
	return max(n, 0)
}

// here is a page's own address, without the base or empty parameters.
func here(path string, query url.Values) *url.URL {
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	return &url.URL{Path: path, RawQuery: query.Encode()}
}
