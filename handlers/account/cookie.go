// Package account is the pages through which people sign in, join, and manage their accounts.
package account

import (
	"net/http"
	"strings"

	"github.com/foldwise/foldwise/handlers"
)

// cookie describes one of ours. Over TLS its name has a prefix that keeps another host of the same
// domain, or a page without TLS, from setting it.
func cookie(app *handlers.App, r *http.Request, name string) *http.Cookie {
	c := &http.Cookie{Name: name, Path: app.Base() + "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}
	if c.Secure = strings.HasPrefix(app.URL(r, ""), "https:"); c.Secure && c.Path == "/" {
		c.Name = "__Host-" + name
	} else if c.Secure {
		c.Name = "__Secure-" + name
	}
	return c
}

func readCookie(app *handlers.App, r *http.Request, name string) string {
	sent, err := r.Cookie(cookie(app, r, name).Name)
	if err != nil {
		return ""
	}
	return sent.Value
}

const signInCookie = "foldwise"

// SignInSecret gives the secret of the request's sign-in, or "".
func SignInSecret(app *handlers.App, r *http.Request) string { return readCookie(app, r, signInCookie) }
