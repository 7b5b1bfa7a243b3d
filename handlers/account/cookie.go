package account

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"net/http"
	"strings"
	"time"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
)

// cookie describes one of our cookies. Browsers do not keep cookies apart by port, so its name ends in
// a digest of the server's address, and two servers on one host do not overwrite each other's.
func cookie(site *handlers.Site, r *http.Request, name string) *http.Cookie {
	address := site.URL(r, "")
	return &http.Cookie{
		Name: fmt.Sprintf("%s%s-%08x", securePrefix(site, r), name, crc32.ChecksumIEEE([]byte(address))),
		Path: site.Base() + "/", HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(address, "https:"),
	}
}

// securePrefix keeps another host of the same domain, or a page without TLS, from setting a cookie.
func securePrefix(site *handlers.Site, r *http.Request) string {
	switch {
	case !strings.HasPrefix(site.URL(r, ""), "https:"):
		return ""
	case site.Base() == "":
		return "__Host-"
	}
	return "__Secure-"
}

func readCookie(site *handlers.Site, r *http.Request, name string) string {
	sent, err := r.Cookie(cookie(site, r, name).Name)
	if err != nil {
		return ""
	}
	return sent.Value
}

const (
	signInCookie = "foldwise"
	mostSignIns  = 8
)

// SignInSecrets gives the secrets that may be the request's sign-in. Beside this address's cookie,
// they are those that were set under another name: by an earlier release, or before the server moved
// to another port. Those of other servers match nothing here.
func SignInSecrets(site *handlers.Site, r *http.Request) []string {
	var secrets []string
	own := readCookie(site, r, signInCookie)
	if own != "" {
		secrets = append(secrets, own)
	}
	plain := securePrefix(site, r) + signInCookie
	for _, sent := range r.Cookies() {
		if (sent.Name == plain || strings.HasPrefix(sent.Name, plain+"-")) && sent.Value != own && len(secrets) < mostSignIns {
			secrets = append(secrets, sent.Value)
		}
	}
	return secrets
}

// endSignIn ends the request's sign-in, if it has one.
func (h *Handlers) endSignIn(r *http.Request) error {
	for _, secret := range SignInSecrets(h.site, r) {
		if err := h.store.DeleteSignIn(r.Context(), secret); err != nil {
			return err
		}
	}
	return nil
}

// setCookie sets a cookie, or removes it if life is 0.
func (h *Handlers) setCookie(w http.ResponseWriter, r *http.Request, name, value string, life time.Duration) {
	c := cookie(h.site, r, name)
	c.Value, c.MaxAge = value, cmp.Or(int(life.Seconds()), -1)
	http.SetCookie(w, c)
}

// admit signs a user in, under a new secret, and sends them on.
func (h *Handlers) admit(w http.ResponseWriter, r *http.Request, userID int64, next string) error {
	if err := h.endSignIn(r); err != nil {
		return err
	}
	secret, err := h.store.AddSignIn(r.Context(), userID)
	if err != nil {
		return err
	}
	h.setCookie(w, r, signInCookie, secret, db.SignInLife)
	return h.redirect(w, ownPath(next))
}
