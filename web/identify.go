package web

import (
	"context"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers/account"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views"
)

var errNotLocal = fault.New(fault.Forbidden, "This server has no accounts, so it answers only at localhost, and not through a proxy. To share it, start it with --base-url or add a user.")

// identify puts the visitor in the request's context.
func (s *Server) identify(next http.Handler) http.Handler {
	return s.page(func(w http.ResponseWriter, r *http.Request) error {
		user, err := s.visitor(r)
		if err != nil {
			return err
		}
		ctx := views.WithVisit(db.WithUser(r.Context(), user), views.Visit{
			Base: s.site.Base(), User: user.Name, Admin: user.IsAdmin(), ReadOnly: !user.CanCreate(), Guest: !user.SignedIn(),
			HasWorkers: s.config.Workers != nil,
		})
		next.ServeHTTP(w, r.WithContext(ctx))
		return nil
	})
}

func (s *Server) visitor(r *http.Request) (db.User, error) {
	on, err := s.accountsOn(r.Context())
	if err != nil {
		return db.User{}, err
	}
	if !on {
		// A page elsewhere can point its own name at this machine, and a proxy can bring anyone.
		if !isLoopback(r.Host) || r.Header.Get("X-Forwarded-For") != "" || r.Header.Get("Forwarded") != "" {
			return db.User{}, errNotLocal
		}
		return db.LocalUser(), nil
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return s.store.UserOfToken(r.Context(), strings.TrimSpace(token), predictsFrom(r))
	}
	for _, secret := range account.SignInSecrets(s.site, r) {
		if user, err := s.store.UserOfSignIn(r.Context(), secret); user.SignedIn() || err != nil {
			return user, err
		}
	}
	return db.User{}, nil
}

// predictsFrom gives the model in service that a request predicts from, or "" for any other request.
func predictsFrom(r *http.Request) string {
	rest, isModel := strings.CutPrefix(r.URL.EscapedPath(), "/api/v1/models/")
	if name, action, _ := strings.Cut(rest, "/"); isModel && action == "predict" && r.Method == http.MethodPost {
		return name
	}
	return ""
}

// accountsOn asks the database until they are, since a command can add a user at any time.
func (s *Server) accountsOn(ctx context.Context) (bool, error) {
	if s.closed.Load() {
		return true, nil
	}
	on, err := s.store.HasUsers(ctx)
	if on {
		s.closed.Store(true)
	}
	return on, err
}

func isLoopback(hostAndPort string) bool {
	host := strings.ToLower((&url.URL{Host: hostAndPort}).Hostname())
	if address, err := netip.ParseAddr(host); err == nil {
		return address.IsLoopback()
	}
	return host == "localhost" || strings.HasSuffix(host, ".localhost")
}

func (s *Server) requireUser(next http.Handler) http.Handler {
	return s.page(func(w http.ResponseWriter, r *http.Request) error {
		if err := app.MayRead(r.Context()); err != nil {
			return err
		}
		next.ServeHTTP(w, r)
		return nil
	})
}
