// Package handlers holds the HTTP that the pages and the API share: addresses, uploads, downloads,
// and the mapping from errors to statuses. The packages beneath it hold one short file an action.
//
// It is the application's wiring, not an API: its names may change in any release.
package handlers

import (
	"cmp"
	"log/slog"
	"net/http"
	"net/url"
	"strings"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/app"
)

// Site is the application as it is reached over HTTP.
type Site struct {
	App *app.App
	// BaseURL is the address at which people reach the server, or nil to go by each request.
	BaseURL *url.URL
	Log     *slog.Logger
}

// URL gives the absolute address of one of our paths, which starts with a slash.
func (s *Site) URL(r *http.Request, path string) string {
	if s.BaseURL != nil {
		return strings.TrimSuffix(s.BaseURL.String(), "/") + path
	}
	return cmp.Or(r.URL.Scheme, "http") + "://" + r.Host + path
}

// Base is the path under which the application is served, without a final slash.
func (s *Site) Base() string {
	if s.BaseURL != nil {
		return strings.TrimSuffix(s.BaseURL.Path, "/")
	}
	return ""
}

// ShareURL gives the address of a share link, or "" if its token was withheld.
func (s *Site) ShareURL(r *http.Request, share *db.Share) string {
	if share.Token == "" {
		return ""
	}
	return s.URL(r, "/s/"+share.Token)
}

// InvitationPath is where a one-time link's secret is used.
func InvitationPath(secret string) string { return "/invite/" + secret }
