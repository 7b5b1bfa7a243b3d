package account

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
)

// cookie describes one of our cookies. Over TLS its name has a prefix that keeps another host of the same
// domain, or a page without TLS, from setting it.
func cookie(site *handlers.Site, r *http.Request, name string) *http.Cookie {
	c := &http.Cookie{Name: name, Path: site.Base() + "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}
	if c.Secure = strings.HasPrefix(site.URL(r, ""), "https:"); c.Secure && c.Path == "/" {
		c.Name = "__Host-" + name
	} else if c.Secure {
		c.Name = "__Secure-" + name
	}
	return c
}

func readCookie(site *handlers.Site, r *http.Request, name string) string {
	sent, err := r.Cookie(cookie(site, r, name).Name)
	if err != nil {
		return ""
	}
	return sent.Value
}

const signInCookie = "foldwise"

// SignInSecret gives the secret of the request's sign-in, or "".
func SignInSecret(site *handlers.Site, r *http.Request) string {
	return readCookie(site, r, signInCookie)
}

// setCookie sets a cookie, or removes it if life is 0.
func (h *Handlers) setCookie(w http.ResponseWriter, r *http.Request, name, value string, life time.Duration) {
	c := cookie(h.site, r, name)
	c.Value, c.MaxAge = value, cmp.Or(int(life.Seconds()), -1)
	http.SetCookie(w, c)
}

// admit signs a user in, under a new secret, and sends them on.
func (h *Handlers) admit(w http.ResponseWriter, r *http.Request, userID int64, next string) error {
	if err := h.store.DeleteSignIn(r.Context(), SignInSecret(h.site, r)); err != nil {
		return err
	}
	secret, err := h.store.AddSignIn(r.Context(), userID)
	if err != nil {
		return err
	}
	h.setCookie(w, r, signInCookie, secret, db.SignInLife)
	return h.redirect(w, ownPath(next))
}
