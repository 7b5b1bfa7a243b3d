package web

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers/account"
)

type claims = map[string]any

var encode = base64.RawURLEncoding.EncodeToString

// provider is a small OpenID provider on loopback, which insists on PKCE and the client's secret.
type provider struct {
	*httptest.Server
	key    *rsa.PrivateKey
	issuer string
	grants sync.Map // by code
	// userInfo is the claims that the provider keeps out of its tokens.
	userInfo atomic.Value
}

type grant struct{ challenge, idToken string }

func startProvider(t *testing.T) *provider {
	mux := http.NewServeMux()
	p := &provider{Server: httptest.NewServer(mux), key: must(rsa.GenerateKey(rand.Reader, 2048))}
	t.Cleanup(p.Close)
	p.issuer = p.URL
	p.userInfo.Store(claims{})
	mux.HandleFunc("GET /userinfo", func(w http.ResponseWriter, _ *http.Request) {
		must(w.Write(must(json.Marshal(p.userInfo.Load()))))
	})
	mux.HandleFunc("GET /.well-known/openid-configuration", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"issuer": %q, "authorization_endpoint": "%[1]s/authorize", "token_endpoint": "%[1]s/token", "jwks_uri": "%[1]s/keys",
			"userinfo_endpoint": "%[1]s/userinfo"}`, p.issuer)
	})
	mux.HandleFunc("GET /keys", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"keys": [{"kty": "RSA", "e": "AQAB", "n": %q}]}`, encode(p.key.N.Bytes()))
	})
	mux.HandleFunc("POST /token", func(w http.ResponseWriter, r *http.Request) {
		granted, ok := p.grants.LoadAndDelete(r.FormValue("code"))
		if _, secret, _ := r.BasicAuth(); !ok || secret != "secret" || oauth2.S256ChallengeFromVerifier(r.FormValue("code_verifier")) != granted.(grant).challenge {
			http.Error(w, "invalid_grant", http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token": "a", "token_type": "Bearer", "id_token": %q}`, granted.(grant).idToken)
	})
	return p
}

// authorise stands for the visit to the provider, and gives the address that it sends people to.
// The claims are added to those of a good token, or replace them.
func (p *provider) authorise(started *reply, who claims) string {
	asked := must(url.Parse(started.want(http.StatusSeeOther).header.Get("Location"))).Query()
	all := claims{"iss": p.issuer, "aud": asked.Get("client_id"), "exp": time.Now().Add(time.Hour).Unix(), "nonce": asked.Get("nonce")}
	maps.Copy(all, who)
	signed := encode([]byte(`{"alg": "RS256"}`)) + "." + encode(must(json.Marshal(all)))
	spoil, _ := who["spoil"].(string)
	sum := sha256.Sum256([]byte(signed + spoil))
	code := rand.Text()
	p.grants.Store(code, grant{asked.Get("code_challenge"), signed + "." + encode(must(rsa.SignPKCS1v15(nil, p.key, crypto.SHA256, sum[:])))})
	return asked.Get("redirect_uri") + "?code=" + code + "&state=" + asked.Get("state")
}

func TestOpenIDConnect(t *testing.T) {
	p := startProvider(t)
	s := start(t, Config{
		OIDC: account.OIDC{Issuer: p.URL, ClientID: "foldwise", ClientSecret: "secret", Domains: []string{"example.org"}},
		Log:  slog.New(slog.DiscardHandler),
	})
	admin := s.join("admin@example.org", db.Admin)
	person := func(subject, email string, more ...any) claims {
		who := claims{"sub": subject, "email": email, "email_verified": true}
		for i := 0; i < len(more); i += 2 {
			who[more[i].(string)] = more[i+1]
		}
		return who
	}
	signIn := func(query string, who claims) (*client, *reply) {
		c := s.stranger()
		return c, c.do("GET %s", p.authorise(c.do("GET /sign-in/oidc?%s", query), who))
	}

	colleague, back := signIn("next=/account", person("1", "one@Example.org"))
	back.redirects("/account")
	id := colleague.do("GET ~/me").has("role", "member").has("name", "one@Example.org").id()
	moved, _ := signIn("", person("1", "one@example.com"))
	moved.do("GET ~/me").has("id", fmt.Sprint(id))

	invitation := "invitation=" + path.Base(admin.json("POST ~/invitations", `{"role": "viewer"}`).text("url"))
	guest, _ := signIn(invitation, person("2", "guest@example.com"))
	guest.do("GET ~/me").has("role", "viewer")
	admin.do("DELETE ~/users/%d", id).want(204)

	for name, refused := range map[string]struct {
		query  string
		who    claims
		status int
	}{
		"another domain":   {"", person("3", "x@notexample.org"), 403},
		"unverified":       {"", person("3", "x@example.org", "email_verified", false), 403},
		"removed":          {"", person("1", "one@example.org"), 403},
		"used invitation":  {invitation, person("3", "x@example.com"), 404},
		"an admin's name":  {"", person("3", "admin@example.org"), 409},
		"another nonce":    {"", person("3", "x@example.org", "nonce", "n"), 503},
		"another audience": {"", person("3", "x@example.org", "aud", "other"), 503},
		"expired":          {"", person("3", "x@example.org", "exp", 1), 503},
		"bad signature":    {"", person("3", "x@example.org", "spoil", "yes"), 503},
	} {
		if c, back := signIn(refused.query, refused.who); back.status != refused.status || c.do("GET ~/me").status != 401 {
			t.Errorf("%s: status %d, want %d and no sign-in", name, back.status, refused.status)
		}
	}

	again := "invitation=" + path.Base(admin.json("POST ~/invitations", `{"role": "viewer"}`).text("url"))
	returned, _ := signIn(again, person("1", "one@example.org"))
	returned.do("GET ~/me").has("id", fmt.Sprint(id)).has("role", "viewer")

	first, second := s.stranger(), s.stranger()
	callback := p.authorise(first.do("GET /sign-in/oidc"), person("4", "four@example.org"))
	second.do("GET /sign-in/oidc")
	second.do("GET %s", callback).want(403, "another browser")
	first.do("GET %s", callback).redirects("/")
}

// inProcess answers every request from a handler, whatever host it names. It opens no connection.
type inProcess struct{ http.Handler }

func (p inProcess) RoundTrip(r *http.Request) (*http.Response, error) {
	answer := httptest.NewRecorder()
	p.ServeHTTP(answer, r)
	return answer.Result(), nil
}

// The claims are those that each provider documents: Google's hd, the thin ID token of Okta, and the
// optional claim xms_edov of Entra.
func TestDomainsAdmitOnlyTheOrganisationsOwnAccounts(t *testing.T) {
	const address = "someone@example.org"
	for issuer, cases := range map[string][]struct {
		token, userInfo claims
		admitted        bool
	}{
		"https://accounts.google.com": {
			{token: claims{"email_verified": true}},
			{token: claims{"email_verified": true, "hd": "example.com"}},
			{token: claims{"email_verified": true, "hd": "example.org"}, admitted: true},
		},
		"https://okta.example.org": {
			{userInfo: claims{"sub": "1", "email": address, "email_verified": false}},
			{userInfo: claims{"sub": "2", "email": address, "email_verified": true}},
			{userInfo: claims{"sub": "1", "email": "other@example.com", "email_verified": true}},
			{userInfo: claims{"sub": "1", "email": address, "email_verified": true}, admitted: true},
		},
		"https://entra.example.org/tenant": {
			{userInfo: claims{"sub": "1", "email": address}},
			{token: claims{"xms_edov": false}},
			{token: claims{"xms_edov": true}, admitted: true},
		},
	} {
		p := startProvider(t)
		p.issuer = issuer
		mock := http.StripPrefix(must(url.Parse(issuer)).Path, p.Config.Handler)
		s := start(t, Config{OIDC: account.OIDC{Issuer: issuer, ClientID: "foldwise", ClientSecret: "secret", Domains: []string{"example.org"}, Transport: inProcess{mock}}})
		for _, one := range cases {
			who := claims{"sub": "1", "email": address}
			maps.Copy(who, one.token)
			p.userInfo.Store(one.userInfo)
			c := s.stranger()
			c.do("GET %s", p.authorise(c.do("GET /sign-in/oidc"), who))
			if admitted := c.do("GET ~/me").status == http.StatusOK; admitted != one.admitted {
				t.Errorf("%s with %v and %v: admitted is %t", issuer, one.token, one.userInfo, admitted)
			}
		}
	}
}
