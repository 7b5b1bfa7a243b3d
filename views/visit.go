// Package views holds the layout and the components from which every page is made.
//
// It is the application's wiring, not an API: its names may change in any release.
package views

import (
	"context"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/static"
)

// Visit is what every page needs to know about the request that it answers.
type Visit struct {
	// Base is the path under which the application is served, without a final slash.
	Base string
	// User is the name of whoever is signed in. It is empty when accounts are off.
	User  string
	Admin bool
	// HasWorkers is set if the server sends its fits to workers.
	HasWorkers bool
	// ReadOnly hides the controls that change things. Handlers still enforce it.
	ReadOnly bool
	// Guest is someone who has not signed in although accounts are on. They get no navigation.
	Guest bool
}

type visitKey struct{}

// WithVisit makes v known to the components rendered under the returned context.
func WithVisit(ctx context.Context, v Visit) context.Context {
	return context.WithValue(ctx, visitKey{}, v)
}

// VisitOf gives the context's visit. Without one, it is the lone user of a server at the root.
func VisitOf(ctx context.Context) Visit {
	v, _ := ctx.Value(visitKey{}).(Visit)
	return v
}

// URL puts one of our own paths, which starts with a slash, under the base.
func URL(ctx context.Context, path string) templ.SafeURL {
	return templ.SafeURL(VisitOf(ctx).Base + path)
}

// Asset gives the address of a static file, such as "js/app.js".
func Asset(ctx context.Context, name string) string { return string(URL(ctx, static.Path(name))) }
