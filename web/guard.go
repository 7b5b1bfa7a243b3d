package web

import (
	"net/http"

	"github.com/foldwise/foldwise/analytics/fault"
)

const contentSecurityPolicy = "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; " +
	"base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

func secureHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentSecurityPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin") // share links and invitations are secrets in the address
		h.Set("Cross-Origin-Opener-Policy", "same-origin")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("X-Robots-Tag", "noindex")
		h.Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

var errCrossOrigin = fault.New(fault.Forbidden, "This request came from a page on another site, so it was refused. If Foldwise is behind a proxy, start it with --base-url.")

func (s *Server) refuseCrossOrigin() func(http.Handler) http.Handler {
	protection := http.NewCrossOriginProtection()
	if base := s.config.BaseURL; base != nil {
		if err := protection.AddTrustedOrigin(base.Scheme + "://" + base.Host); err != nil {
			s.config.Log.Warn("the base URL is not an origin", "error", err)
		}
	}
	protection.SetDenyHandler(s.page(func(http.ResponseWriter, *http.Request) error { return errCrossOrigin }))
	return protection.Handler
}

// formRoom is what a form may add around its file.
const formRoom = 64 << 10

// limitBody refuses a body that says it is too large before reading any of it.
func (s *Server) limitBody(next http.Handler) http.Handler {
	return s.page(func(w http.ResponseWriter, r *http.Request) error {
		limit := s.app.Limits().Bytes
		if r.ContentLength > limit+formRoom {
			return &http.MaxBytesError{Limit: limit}
		}
		r.Body = http.MaxBytesReader(w, r.Body, limit+formRoom)
		next.ServeHTTP(w, r)
		return nil
	})
}
