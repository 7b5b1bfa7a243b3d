// Package api is the HTTP API, and its OpenAPI document.
//
// It is the application's wiring, not an API: its names may change in any release.
package api

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"
	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
)

const (
	prefix = "/api/v1"
	// mostJSONBytes bounds a JSON request. Many rows to predict go as a file instead.
	mostJSONBytes = 8 << 20
)

// Action is a handler that may fail.
type Action = func(http.ResponseWriter, *http.Request) error

type api struct {
	app     *app.App
	site    *handlers.Site
	huma    huma.API
	router  chi.Router
	serve   func(Action) http.HandlerFunc
	timeout time.Duration
}

// Mount adds the API's routes to a router. serve answers with an action's error, and timeout is
// how long a client may stall.
func Mount(router chi.Router, site *handlers.Site, serve func(Action) http.HandlerFunc, timeout time.Duration) {
	a := &api{app: site.App, site: site, serve: serve, timeout: timeout}
	a.router = router.With(a.checkID)
	a.huma = humachi.New(a.router.With(assumeJSON), huma.Config{
		OpenAPI:       newOpenAPI(site.Base()),
		Formats:       huma.DefaultFormats,
		DefaultFormat: "application/json",
		Transformers:  []huma.Transformer{spellOut},
	})
	a.routes()
	a.router.Get(prefix+documentPath, serve(a.openAPI()))
}

// checkID answers 404, and not 422, for an id that could never exist.
func (a *api) checkID(next http.Handler) http.Handler {
	return a.serve(func(w http.ResponseWriter, r *http.Request) error {
		if _, err := handlers.ID(r, "id"); err != nil && chi.URLParam(r, "id") != "" {
			return err
		}
		next.ServeHTTP(w, r)
		return nil
	})
}

// assumeJSON lets `curl -d` work without a header, on the routes that take nothing else.
func assumeJSON(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Set("Content-Type", "application/json")
		next.ServeHTTP(w, r)
	})
}

// operation describes a route such as "GET /runs/{id}".
func (a *api) operation(route string, status int, id, summary string) huma.Operation {
	method, path, _ := strings.Cut(route, " ")
	group, _, _ := strings.Cut(path[1:], "/")
	return huma.Operation{
		Method: method, Path: prefix + path, DefaultStatus: status, OperationID: id, Summary: summary, Tags: []string{group},
		MaxBodyBytes: mostJSONBytes, BodyReadTimeout: a.timeout,
	}
}

type output[T any] struct{ Body T }

// answer adds a route that answers with JSON.
func answer[In, Out any](a *api, route string, status int, id, summary string, handle func(context.Context, *In) (Out, error)) {
	huma.Register(a.huma, a.operation(route, status, id, summary), func(ctx context.Context, in *In) (*output[Out], error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, document(a.site.Report(ctx, err))
		}
		return &output[Out]{out}, nil
	})
}

// remove adds a route that deletes one thing, and answers with nothing.
func remove[In any](a *api, path, id, summary string, handle func(context.Context, *In) error) {
	huma.Register(a.huma, a.operation("DELETE "+path, http.StatusNoContent, id, summary), func(ctx context.Context, in *In) (*struct{}, error) {
		if err := handle(ctx, in); err != nil {
			return nil, document(a.site.Report(ctx, err))
		}
		return nil, nil
	})
}

// byID is the input of a route that needs only the id in its path.
type byID struct {
	ID int64 `path:"id"`
}

// with is the input of a route that has an id and a body.
type with[T any] struct {
	ID   int64 `path:"id"`
	Body T
}

func onID(act func(context.Context, int64) error) func(context.Context, *byID) error {
	return func(ctx context.Context, in *byID) error { return act(ctx, in.ID) }
}

// Addressed gives an input its request, from which links are made. It is exported because huma
// skips embedded types that are not.
type Addressed struct{ request *http.Request }

// Resolve implements huma.Resolver.
func (in *Addressed) Resolve(ctx huma.Context) []error {
	in.request, _ = humachi.Unwrap(ctx)
	return nil
}
