package e2e

import (
	"regexp"
	"testing"

	"github.com/foldwise/foldwise/web"
)

// link finds the path of an address that the page offers for copying.
func (b *browser) link(pattern string) string {
	b.t.Helper()
	b.until("true")
	path := regexp.MustCompile(pattern).FindString(b.text("main"))
	if path == "" {
		b.t.Fatalf("no link like %s in:\n%s", pattern, b.text("main"))
	}
	return path
}

func (b *browser) signIn(name string) {
	b.t.Helper()
	b.fill("Name", name)
	b.fill("Password", "the password of "+name)
	b.follow("Sign in")
}

func (b *browser) join(name string) {
	b.t.Helper()
	b.fill("Name", name)
	b.fill("Password", "the password of "+name)
	b.follow("Make the account")
}

func (b *browser) signOut() {
	b.t.Helper()
	b.open("/account")
	b.follow("Sign out")
}

func (b *browser) reload() {
	b.t.Helper()
	b.leave(func() { eval[bool](b, `location.reload(), true`) })
}

func TestATeamFromFirstAdminToRevokedLink(t *testing.T) {
	t.Parallel()
	s := startSite(t, "/team", web.Config{Exposed: true})
	setup, err := s.server.Load().SetupPath(t.Context())
	b := newBrowser(t, s)
	b.must(err)
	b.tolerate("status of 404")

	b.open("/")
	b.see("No one has an account yet")
	b.audit("sign-in")
	b.open(setup)
	b.audit("first-admin")
	b.join("admin")
	b.follow("People")
	b.fill("Who it is for", "The analyst")
	b.follow("Make a link")
	invitation := b.link(`/invite/\w+`)
	b.reload()
	b.until(`document.body.innerText.split("The analyst").length === 2`) // listed once, and not made again
	b.signOut()

	b.open(invitation)
	b.see("As a member")
	b.press("Show the password")
	b.until(b.control("Password") + `.type === "text"`)
	b.join("analyst")
	b.press("More examples")
	b.follow("Can these predicted probabilities be trusted?")
	b.await(".verdict")
	verdict := b.text(".verdict")
	b.press("Details and comments")
	b.fill("Add a comment", "For our eyes only.")
	b.follow("Comment")
	b.see("Details and comments (1)")
	b.follow("Make a link")
	shared, about := b.link(`/s/\w+`), b.path()
	b.follow("analyst")
	b.fill("What a new token is for", "Nightly scoring")
	b.follow("Make a token")
	b.audit("account")
	b.reload()
	b.until(`document.body.innerText.split("Nightly scoring").length === 2`)
	b.signOut()

	b.open(shared)
	b.await(".verdict")
	b.until(js(`document.querySelector(".verdict").innerText === %s && !document.body.innerText.includes("our eyes")`, verdict))
	b.open(about)
	b.signIn("admin")
	b.see("For our eyes only.")
	b.follow("Revoke")
	b.follow("People")
	b.follow("Save")
	b.see("The role is changed")
	b.follow("Reset password")
	b.audit("people")
	b.signOut()
	b.open(shared)
	b.see("expired or was revoked")
}
