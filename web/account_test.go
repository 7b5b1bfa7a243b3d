package web

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/db"
)

const password = "correct horse"

func (r *reply) redirects(to string) *reply {
	r.t.Helper()
	if got := r.want(http.StatusSeeOther).header.Get("Location"); got != to {
		r.t.Errorf("%s: sent to %q, want %q", r.request, got, to)
	}
	return r
}

func (r *reply) find(pattern string) string {
	r.t.Helper()
	found := regexp.MustCompile(pattern).FindString(r.body)
	if found == "" {
		r.t.Fatalf("%s: nothing like %s in %s", r.request, pattern, r.body)
	}
	return found
}

// enrol makes a user with a password, and gives a browser in which they are signed in.
func (s *site) enrol(name string, role db.Role) *client {
	c := s.stranger()
	c.user = *must(s.store.AddUser(context.Background(), db.Account{Name: name, Role: role, Password: must(s.store.HashPassword(password))}))
	c.form("/sign-in", "name", name, "password", password).redirects("/")
	return c
}

func TestFirstAdminAndInvitation(t *testing.T) {
	s := start(t, Config{})
	dataset := s.stranger().upload()
	s.stop()
	s = start(t, Config{Dir: s.Dir(), Exposed: true})
	stale, setup := must(s.SetupPath(t.Context())), must(s.SetupPath(t.Context()))
	admin := s.stranger()
	admin.do("GET %s", stale).want(404)
	admin.do("GET %s", setup).want(200, "Make the first admin")
	admin.form(setup, "name", "<b>first</b>", "password", "short").want(422, "from 8", "&lt;b&gt;first")
	joined := admin.form(setup, "name", "first", "password", password).redirects("/")
	if c := must(http.ParseSetCookie(joined.header.Get("Set-Cookie"))); !c.HttpOnly || c.SameSite != http.SameSiteLaxMode || c.Secure {
		t.Errorf("the cookie is %v", c)
	}
	s.stranger().form(setup, "name", "usurper", "password", password).want(404)
	admin.do("GET ~/datasets/%d", dataset).has("owner_name", "first")

	link := admin.form("/people/invitations", "role", "viewer").want(200).find(`/invite/\w+`)
	second := s.stranger()
	second.form(link, "name", "FIRST", "password", password).want(409, "has that name")
	second.form(link, "name", "second", "password", password, "role", "admin").redirects("/")
	second.do("GET ~/me").has("role", "viewer")
}

func TestSignInRevealsNoNamesAndIsLimited(t *testing.T) {
	s := start(t, Config{})
	s.enrol("known", db.Member)
	c := s.stranger()
	wrong, unknown := c.form("/sign-in", "name", "known", "password", "guess"), c.form("/sign-in", "name", "other", "password", "guess")
	unknown.want(wrong.status, strings.ReplaceAll(wrong.body, `"known"`, `"other"`))
	// The limit is over a sliding minute, so a few more may pass as the minute turns.
	for tries := 0; c.form("/sign-in", "name", "KNOWN ", "password", "guess").status != http.StatusTooManyRequests; tries++ {
		if tries > 15 {
			t.Fatal("guesses are not limited")
		}
	}
	c.form("/sign-in", "name", "other", "password", "guess").want(wrong.status)
	c.do("GET ~/me").want(401)
}

func TestSignInReturnsOnlyToThisSite(t *testing.T) {
	s := start(t, Config{})
	c := s.enrol("user", db.Viewer)
	for next, want := range map[string]string{
		"/runs?sort=name": "/runs?sort=name", "//example.org": "/", "https://example.org": "/", "/%5Cexample.org": "/", "/%09/example.org": "/",
	} {
		c.send("GET /sign-in?next="+next, "", "").redirects(want)
	}
}

func TestWhatEndsASignIn(t *testing.T) {
	s := start(t, Config{})
	admin, laptop, phone := s.join("admin", db.Admin), s.enrol("user", db.Member), s.stranger()
	phone.form("/sign-in", "name", "User", "password", password).redirects("/")
	script := s.stranger().with("Authorization", "Bearer "+laptop.form("/account/tokens", "name", "script").find(`fw_\w+`))
	if page := laptop.do("GET /account").want(200, "script"); strings.Contains(page.body, "fw_") {
		t.Error("a token is shown twice")
	}
	signedIn := func(after string, want ...bool) {
		t.Helper()
		for i, c := range []*client{laptop, phone, script} {
			if got := c.do("GET ~/me").status == http.StatusOK; got != want[i] {
				t.Errorf("after %s, client %d is signed in: %v", after, i, got)
			}
		}
	}
	laptop.form("/account/password", "current", "wrong", "password", "another password").want(422, "not your present")
	signedIn("a failed change", true, true, true)
	laptop.form("/account/password", "current", password, "password", "another password").redirects("/account?changed")
	signedIn("a change of password", true, false, true)
	phone.form(admin.do("POST ~/users/%d/reset", laptop.user.ID).text("url"), "password", "a third password").redirects("/")
	signedIn("a reset", false, true, true)

	laptop.form("/sign-in", "name", "user", "password", "a third password").redirects("/")
	copied := laptop.cookies["foldwise"]
	laptop.form("/sign-out").redirects("/sign-in")
	laptop.cookies["foldwise"] = copied
	signedIn("signing out", false, true, true)
	spare := phone.json("POST ~/tokens", `{"name": "spare"}`)
	phone.form(fmt.Sprintf("/account/tokens/%d/revoke", spare.id())).redirects("/account")
	s.stranger().with("Authorization", "Bearer "+spare.text("token")).do("GET ~/me").want(401)
	admin.do("DELETE ~/users/%d", laptop.user.ID).want(204)
	signedIn("removal", false, false, false)
	phone.form("/sign-in", "name", "user", "password", "a third password").want(422)
}
