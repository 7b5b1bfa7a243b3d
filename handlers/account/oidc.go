package account

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"net/url"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
)

const (
	// CallbackPath is where the provider sends people back.
	CallbackPath = "/sign-in/oidc/callback"
	flowCookie   = "foldwise_oidc"
	flowLife     = 10 * time.Minute
)

// flow is one sign-in under way. It is kept in the browser's cookie, which ties it to that browser.
type flow struct{ state, nonce, verifier, next, invitation string }

func (f flow) encode() string {
	return url.Values{"s": {f.state}, "n": {f.nonce}, "v": {f.verifier}, "next": {f.next}, "i": {f.invitation}}.Encode()
}

func decodeFlow(text string) flow {
	v, _ := url.ParseQuery(text) // what does not parse has no state, and is refused
	return flow{state: v.Get("s"), nonce: v.Get("n"), verifier: v.Get("v"), next: v.Get("next"), invitation: v.Get("i")}
}

// StartOIDC sends the visitor to the provider, with a state, a nonce and a PKCE challenge.
func (h *Handlers) StartOIDC(w http.ResponseWriter, r *http.Request) error {
	if h.provider == nil {
		return handlers.ErrNoPage
	}
	_, config, err := h.provider.discover(r.Context(), h.site.URL(r, CallbackPath))
	if err != nil {
		return err
	}
	f := flow{
		state: rand.Text(), nonce: rand.Text(), verifier: oauth2.GenerateVerifier(),
		next: r.URL.Query().Get("next"), invitation: r.URL.Query().Get("invitation"),
	}
	h.setCookie(w, r, flowCookie, f.encode(), flowLife)
	http.Redirect(w, r, config.AuthCodeURL(f.state, oidc.Nonce(f.nonce), oauth2.S256ChallengeOption(f.verifier)), http.StatusSeeOther)
	return nil
}

// FinishOIDC signs in the visitor whom the provider sends back.
func (h *Handlers) FinishOIDC(w http.ResponseWriter, r *http.Request) error {
	if h.provider == nil {
		return handlers.ErrNoPage
	}
	f, query := decodeFlow(readCookie(h.site, r, flowCookie)), r.URL.Query()
	h.setCookie(w, r, flowCookie, "", 0)
	if f.state == "" || subtle.ConstantTimeCompare([]byte(f.state), []byte(query.Get("state"))) != 1 {
		return fault.New(fault.Forbidden, "This sign-in took too long, or began in another browser. Start again.")
	}
	if query.Has("error") {
		return fault.New(fault.Forbidden, "%s did not sign you in (%.60s). Start again.", h.provider.name(), query.Get("error"))
	}
	who, err := h.provider.identify(r.Context(), h.site.URL(r, CallbackPath), query.Get("code"), f)
	if err != nil {
		return err
	}
	user, err := h.userFor(r.Context(), who, f.invitation)
	if err != nil {
		return err
	}
	return h.admit(w, r, user.ID, f.next)
}

// userFor finds or makes an identity's account. It never matches one by name or address, which
// would let whoever controls an address at the provider take over an account here.
func (h *Handlers) userFor(ctx context.Context, who *identity, invitation string) (*db.User, error) {
	if known, err := h.store.UserOfSubject(ctx, who.subject); known.SignedIn() || err != nil {
		return &known, err
	}
	account := db.Account{
		Name:    db.FitName(cmp.Or(who.Email, who.Username, who.Name, who.subject)),
		Role:    cmp.Or(h.provider.Role, db.Member),
		Subject: who.subject,
	}
	if invitation != "" {
		return named(account)(h.store.AcceptInvitation(ctx, invitation, account))
	}
	removed, err := h.store.SubjectWasRemoved(ctx, who.subject)
	if err != nil {
		return nil, err
	}
	if removed || !h.provider.admitsDomain(who) {
		return nil, fault.New(fault.Forbidden, "%s has no account here. Ask an admin for an invitation.", account.Name)
	}
	return named(account)(h.store.AddUser(ctx, account))
}

// named rewords the error for a name that is taken, since the provider chose the name and not the user.
func named(account db.Account) func(*db.User, error) (*db.User, error) {
	return func(user *db.User, err error) (*db.User, error) {
		if fault.Is(err, fault.Conflict) {
			err = fault.New(fault.Conflict, "Another account here is, or was, named %s, and a name is never given to a second person. Sign in with its password, or ask an admin for an invitation and choose a name and a password.", account.Name)
		}
		return user, err
	}
}
